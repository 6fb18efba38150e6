// Filters for evenly spaced values. Each returns as many as it is given.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace cellbench {

/// The window shrinks at the ends. An even one reaches one sample further back than ahead.
std::vector<double> moving_average(std::span<const double> values, size_t window);

/// A parabola fitted around each value with tricube weights, to the nearest 2 * `half_window` + 1 values.
std::vector<double> loess(std::span<const double> values, size_t half_window);

/// Central differences, and one-sided ones at the ends.
std::vector<double> gradient(std::span<const double> values, double spacing);

}  // namespace cellbench
