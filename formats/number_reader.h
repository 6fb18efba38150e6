#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace cellbench {

/// Reads the numbers of one table, and sees to it that they agree on the decimal mark.
class NumberReader {
 public:
  enum class Outcome {
    ok,
    /// A value such as 1,234, read as a decimal before anything has shown that commas are decimal marks here.
    doubtful,
    not_a_number,
    grouped_digits,
    mixed_marks,
    not_as_given
  };

  /// If the decimal mark is given, the other mark, blanks and apostrophes may group thousands.
  explicit NumberReader(char decimal_mark = 0) : given_mark_(decimal_mark) {}

  /// An empty field, NaN, NA, N/A and null give kUnknown.
  Outcome read(std::string_view field, double& value);
  /// The quick way for nearly every field: up to 15 digits and a point, which one division rounds correctly.
  /// False if read() is needed.
  [[gnu::always_inline]] bool read_short(std::string_view field, double& value) {
    static constexpr double kPowersOfTen[] = {1,   1e1, 1e2,  1e3,  1e4,  1e5,  1e6, 1e7,
                                              1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14};
    const char* at = field.data();
    const char* const end = at + field.size();
    const bool negative = at != end && *at == '-';
    at += negative ? 1 : 0;
    if (at == end || end - at > 15 || saw_comma_ || given_mark_ == ',') return false;
    int64_t digits = 0;
    const auto take_digits = [&] {
      const char* const start = at;
      for (; at != end && *at >= '0' && *at <= '9'; ++at) digits = 10 * digits + (*at - '0');
      return at - start;
    };
    if (take_digits() == 0 || (at != end && *at != '.')) return false;
    const bool has_point = at != end;
    at += has_point ? 1 : 0;
    const auto decimals = take_digits();
    if (at != end) return false;
    saw_point_ = saw_point_ || has_point;
    value = static_cast<double>(digits) / (negative ? -kPowersOfTen[decimals] : kPowersOfTen[decimals]);
    return true;
  }
  /// True once a value such as 0,5 has shown it.
  bool comma_is_decimal() const { return comma_is_decimal_; }

 private:
  Outcome read_unusual(std::string_view field, double& value);
  Outcome read_with_given_mark(std::string_view field, double& value) const;

  char given_mark_;
  bool saw_point_ = false;
  bool saw_comma_ = false;
  bool comma_is_decimal_ = false;
};

/// With either decimal mark, for a value that nothing much depends on.
std::optional<double> parse_any_number(std::string_view field);
inline bool looks_like_number(std::string_view field) { return parse_any_number(field).has_value(); }

}  // namespace cellbench
