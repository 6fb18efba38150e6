#pragma once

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
    mixed_marks
  };

  /// An empty field, NaN, NA, N/A and null give kUnknown.
  Outcome read(std::string_view field, double& value);
  /// True once a value such as 0,5 has shown it.
  bool comma_is_decimal() const { return comma_is_decimal_; }

 private:
  Outcome read_unusual(std::string_view field, double& value);

  bool saw_point_ = false;
  bool saw_comma_ = false;
  bool comma_is_decimal_ = false;
};

}  // namespace cellbench
