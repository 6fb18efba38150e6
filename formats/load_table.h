// A power profile as the two columns that cyclers import. docs/exports.md describes the forms.
#pragma once

#include <span>
#include <string>

namespace cellbench {

/// What the first column says of the interval that a row's power holds for.
enum class LoadTime { start, end, duration };

struct LoadTableForm {
  LoadTime time = LoadTime::start;
  char separator = '\t';
  char decimal_mark = '.';
  double power_factor = 1;    ///< For the unit and the sign.
  std::string power_heading;  ///< Empty for no header.
  std::string line_end = "\n";
};

/// `time_s` bounds the intervals, so it is one longer than `power_w`.
std::string load_table(std::span<const double> time_s, std::span<const double> power_w, const LoadTableForm& form);

}  // namespace cellbench
