#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace cellbench {

/// Linear between the points, and level beyond the ends. `xs` never falls.
inline double interpolate(std::span<const double> xs, std::span<const double> ys, double x) {
  const auto above = static_cast<size_t>(std::lower_bound(xs.begin(), xs.end(), x) - xs.begin());
  if (above == 0) return ys.front();
  if (above == xs.size()) return ys[above - 1];
  return std::lerp(ys[above - 1], ys[above], (x - xs[above - 1]) / (xs[above] - xs[above - 1]));
}

}  // namespace cellbench
