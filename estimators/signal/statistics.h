#pragma once

#include <algorithm>
#include <numeric>
#include <span>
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

/// The least-squares line through the points, at `x`. Level, through the last point, if all have the same x.
inline double line_at(std::span<const double> xs, std::span<const double> ys, double x) {
  if (xs.empty()) return kUnknown;
  const auto count = static_cast<double>(xs.size());
  const double mean_x = std::accumulate(xs.begin(), xs.end(), 0.0) / count;
  const double mean_y = std::accumulate(ys.begin(), ys.end(), 0.0) / count;
  double covariance = 0;
  double variance = 0;
  for (size_t i = 0; i < xs.size(); ++i) {
    covariance += (xs[i] - mean_x) * (ys[i] - mean_y);
    variance += (xs[i] - mean_x) * (xs[i] - mean_x);
  }
  return variance > 0 ? mean_y + covariance / variance * (x - mean_x) : ys.back();
}

}  // namespace cellbench
