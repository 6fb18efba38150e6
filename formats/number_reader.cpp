#include "formats/number_reader.h"

#include <algorithm>
#include <array>

#include "core/sample.h"
#include "core/text.h"

namespace cellbench {
namespace {

constexpr std::string_view kTypographicMinus = "\u2212";
constexpr size_t kMaxNumberBytes = 64;

bool marks_missing_value(std::string_view field) {
  if (field.size() > 4) return false;
  const std::string word = lower(field);
  return word.empty() || word == "nan" || word == "na" || word == "n/a" || word == "#n/a" || word == "null";
}

/// For a number with one comma.
bool comma_could_group_thousands(std::string_view number) {
  number.remove_prefix(number.find_first_not_of("+-"));
  const size_t comma = number.find(',');
  return comma >= 1 && comma <= 3 && number.size() == comma + 4 && number.front() != '0' &&
         number.find_first_of("eE") == std::string_view::npos;
}

bool has_grouped_digits(std::string_view field) {
  return field.find_first_not_of("+-0123456789.,' \u00A0\u202F") == std::string_view::npos &&
         field.find_first_of("+-", 1) == std::string_view::npos &&
         std::ranges::count_if(field, [](char c) { return c >= '0' && c <= '9'; }) > 3;
}

}  // namespace

NumberReader::Outcome NumberReader::read(std::string_view field, double& value) {
  if (given_mark_ != 0) return read_with_given_mark(field, value);
  const std::optional<double> plain = saw_comma_ ? std::nullopt : parse_number(field);
  if (!plain) return read_unusual(field, value);
  saw_point_ = saw_point_ || field.find('.') != std::string_view::npos;
  value = *plain;
  return Outcome::ok;
}

NumberReader::Outcome NumberReader::read_unusual(std::string_view field, double& value) {
  value = kUnknown;
  if (marks_missing_value(field)) return Outcome::ok;
  const std::optional<double> number = parse_any_number(field);
  if (!number) return has_grouped_digits(field) ? Outcome::grouped_digits : Outcome::not_a_number;

  const bool has_comma = field.find(',') != std::string_view::npos;
  saw_comma_ = saw_comma_ || has_comma;
  saw_point_ = saw_point_ || field.find('.') != std::string_view::npos;
  if (saw_comma_ && saw_point_) return Outcome::mixed_marks;
  value = *number;
  if (field.starts_with(kTypographicMinus)) field.remove_prefix(kTypographicMinus.size());
  if (!has_comma || comma_is_decimal_) return Outcome::ok;
  comma_is_decimal_ = !comma_could_group_thousands(field);
  return comma_is_decimal_ ? Outcome::ok : Outcome::doubtful;
}

NumberReader::Outcome NumberReader::read_with_given_mark(std::string_view field, double& value) const {
  value = kUnknown;
  if (marks_missing_value(field)) return Outcome::ok;
  const char other_mark = given_mark_ == ',' ? '.' : ',';
  const std::string_view whole = field.substr(0, field.find(given_mark_));
  std::string plain;
  for (std::string_view rest = whole; !rest.empty();) {
    size_t mark_bytes = rest.front() == other_mark || rest.front() == ' ' || rest.front() == '\'' ? 1 : 0;
    for (const std::string_view blank : {"\u00A0", "\u202F"}) mark_bytes += rest.starts_with(blank) ? blank.size() : 0;
    if (mark_bytes == 0) plain += rest.front();
    rest.remove_prefix(std::max<size_t>(mark_bytes, 1));
    const size_t digits_after = std::min(rest.find_first_not_of("0123456789"), rest.size());
    const bool has_digits_before = plain.find_first_of("123456789") != std::string::npos;
    if (mark_bytes > 0 && (digits_after != 3 || !has_digits_before)) return Outcome::not_as_given;
  }
  const std::optional<double> number = parse_any_number(plain.append(field.substr(whole.size())));
  value = number.value_or(kUnknown);
  return number ? Outcome::ok : Outcome::not_a_number;
}

std::optional<double> parse_any_number(std::string_view field) {
  if (field.size() > kMaxNumberBytes) return std::nullopt;
  std::array<char, kMaxNumberBytes> plain;
  size_t length = 0;
  if (field.starts_with(kTypographicMinus)) {
    plain[length++] = '-';
    field.remove_prefix(kTypographicMinus.size());
  }
  for (const char c : field) plain[length++] = c == ',' ? '.' : c;
  return parse_number({plain.data(), length});
}

}  // namespace cellbench
