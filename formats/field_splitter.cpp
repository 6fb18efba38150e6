#include "formats/field_splitter.h"

#include "core/text.h"

namespace cellbench {
namespace {

/// Nearly every field has nothing to trim, and this test is much quicker than trim().
std::string_view trim_field(std::string_view field) {
  const auto visible = [](char c) { return c > ' ' && static_cast<unsigned char>(c) < 0x80; };
  return field.empty() || (visible(field.front()) && visible(field.back())) ? field : trim(field);
}

}  // namespace

FieldSplitter::Outcome FieldSplitter::split(std::string_view record, char separator) {
  fields_.clear();
  unquoted_.clear();
  // Fields point into it, so it must not grow while they are taken.
  if (unquoted_.capacity() < record.size()) unquoted_.reserve(record.size());
  for (std::string_view rest = record; fields_.size() < kMaxColumns;) {
    size_t end = rest.find(separator);
    const std::string_view field = trim_field(rest.substr(0, end));
    if (field.starts_with('"')) {
      rest.remove_prefix(rest.find('"'));
      if (!take_quoted(rest)) return Outcome::open_quote;
      end = rest.find(separator);
      if (!trim_field(rest.substr(0, end)).empty()) return Outcome::text_after_quote;
    } else {
      fields_.push_back(field);
    }
    if (end == std::string_view::npos) return Outcome::ok;
    rest.remove_prefix(end + 1);
  }
  return Outcome::too_many_fields;
}

bool FieldSplitter::take_quoted(std::string_view& rest) {
  const size_t start = unquoted_.size();
  for (;;) {
    const size_t close = rest.find('"', 1);
    if (close == std::string_view::npos) return false;
    unquoted_ += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (!rest.starts_with('"')) break;
    unquoted_ += '"';
  }
  fields_.push_back(trim_field(std::string_view(unquoted_).substr(start)));
  return true;
}

}  // namespace cellbench
