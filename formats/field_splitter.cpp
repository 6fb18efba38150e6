#include "formats/field_splitter.h"

#include "core/text.h"
#include "formats/time_text.h"

namespace cellbench {
namespace {

bool is_visible(char c) { return c > ' ' && static_cast<unsigned char>(c) < 0x80; }

/// Nearly every field has nothing to trim, and this test is much quicker than trim().
std::string_view trim_field(std::string_view field) {
  return field.empty() || (is_visible(field.front()) && is_visible(field.back())) ? field : trim(field);
}

/// A unit belongs to its label, and a time of day to its date.
bool continues(std::string_view field, std::string_view word) {
  if (word.front() == '(' || word.front() == '[' || word == "AM" || word == "PM") return true;
  return word.find(':') != std::string_view::npos && field.size() <= 11 && parse_date(field);
}

}  // namespace

FieldSplitter::Outcome FieldSplitter::split(std::string_view record, char separator) {
  fields_.clear();
  if (separator == ' ') return split_at_blanks(record);
  if (split_unquoted(record, separator)) return Outcome::ok;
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

bool FieldSplitter::split_unquoted(std::string_view record, char separator) {
  if (record.size() >= kMaxColumns || record.find('"') != std::string_view::npos) return false;
  const char* const end = record.data() + record.size();
  for (const char *start = record.data(), *at = start;; start = ++at) {
    while (at != end && *at != separator) ++at;
    // Made in place: a copy of it would take a tenth of the time of reading a table.
    std::string_view& field = fields_.emplace_back();
    field = {start, at};
    if (start != at && !(is_visible(*start) && is_visible(at[-1]))) field = trim(field);
    if (at == end) return true;
  }
}

FieldSplitter::Outcome FieldSplitter::split_at_blanks(std::string_view record) {
  for (size_t start = record.find_first_not_of(" \t"); start != std::string_view::npos;) {
    const size_t end = std::min(record.find_first_of(" \t", start), record.size());
    const std::string_view word = record.substr(start, end - start);
    if (!fields_.empty() && continues(fields_.back(), word)) {
      fields_.back() = {fields_.back().data(), word.data() + word.size()};
    } else if (fields_.size() == kMaxColumns) {
      return Outcome::too_many_fields;
    } else if (!fields_.empty() || word != "#") {
      fields_.push_back(word);
    }
    start = record.find_first_not_of(" \t", end);
  }
  return Outcome::ok;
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
