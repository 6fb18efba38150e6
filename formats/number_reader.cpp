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
  const std::optional<double> plain = saw_comma_ ? std::nullopt : parse_number(field);
  if (!plain) return read_unusual(field, value);
  saw_point_ = saw_point_ || field.find('.') != std::string_view::npos;
  value = *plain;
  return Outcome::ok;
}

NumberReader::Outcome NumberReader::read_unusual(std::string_view field, double& value) {
  value = kUnknown;
  if (marks_missing_value(field)) return Outcome::ok;
  if (field.size() > kMaxNumberBytes) return Outcome::not_a_number;

  std::array<char, kMaxNumberBytes> plain;
  size_t length = 0;
  if (field.starts_with(kTypographicMinus)) {
    plain[length++] = '-';
    field.remove_prefix(kTypographicMinus.size());
  }
  for (const char c : field) plain[length++] = c == ',' ? '.' : c;
  const std::optional<double> number = parse_number({plain.data(), length});
  if (!number) return has_grouped_digits(field) ? Outcome::grouped_digits : Outcome::not_a_number;

  const bool has_comma = field.find(',') != std::string_view::npos;
  saw_comma_ = saw_comma_ || has_comma;
  saw_point_ = saw_point_ || field.find('.') != std::string_view::npos;
  if (saw_comma_ && saw_point_) return Outcome::mixed_marks;
  value = *number;
  if (!has_comma || comma_is_decimal_) return Outcome::ok;
  comma_is_decimal_ = !comma_could_group_thousands(field);
  return comma_is_decimal_ ? Outcome::ok : Outcome::doubtful;
}

}  // namespace cellbench
