#pragma once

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
