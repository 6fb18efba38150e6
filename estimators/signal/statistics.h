#pragma once

#include <algorithm>
#include <vector>

#include "core/sample.h"

namespace cellbench {

/// Half of a normal distribution's central 90 %, in standard deviations.
inline constexpr double kDeviationsFor90Pct = 1.6449;

/// With linear interpolation, as NumPy's. Unknown if there are no values.
inline double quantile_of(std::vector<double> values, double fraction) {
  if (values.empty()) return kUnknown;
  std::sort(values.begin(), values.end());
  const double place = fraction * static_cast<double>(values.size() - 1);
  const auto below = static_cast<size_t>(place);
  return std::lerp(values[below], values[std::min(below + 1, values.size() - 1)], place - static_cast<double>(below));
}

}  // namespace cellbench
