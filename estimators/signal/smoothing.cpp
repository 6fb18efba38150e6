#include "estimators/signal/smoothing.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace cellbench {
namespace {

/// What each value in a window adds to the fitted parabola at `centre`.
std::vector<double> loess_kernel(size_t window, size_t centre) {
  const auto reach = static_cast<double>(std::max(centre, window - 1 - centre));
  const auto position = [&](size_t k) { return (static_cast<double>(k) - static_cast<double>(centre)) / reach; };
  std::vector<double> kernel(window);
  std::array<double, 5> m{};
  for (size_t k = 0; k < window; ++k) {
    const double x = position(k);
    const double nearness = 1 - std::abs(x * x * x);
    double term = kernel[k] = nearness * nearness * nearness;
    for (double& moment : m) {
      moment += term;
      term *= x;
    }
  }
  // The first row of the inverse of the normal equations, by cofactors.
  const std::array row = {m[2] * m[4] - m[3] * m[3], m[2] * m[3] - m[1] * m[4], m[1] * m[3] - m[2] * m[2]};
  const double determinant = m[0] * row[0] + m[1] * row[1] + m[2] * row[2];
  for (size_t k = 0; k < window; ++k) {
    const double x = position(k);
    kernel[k] *= (row[0] + x * (row[1] + x * row[2])) / determinant;
  }
  return kernel;
}

}  // namespace

std::vector<double> moving_average(std::span<const double> values, size_t window) {
  std::vector<double> sums(values.size() + 1);
  std::partial_sum(values.begin(), values.end(), sums.begin() + 1);
  std::vector<double> means(values.size());
  for (size_t k = 0; k < values.size(); ++k) {
    const size_t first = k - std::min(k, window / 2);
    const size_t end = std::min(values.size(), k + (window + 1) / 2);
    means[k] = (sums[end] - sums[first]) / static_cast<double>(end - first);
  }
  return means;
}

std::vector<double> loess(std::span<const double> values, size_t half_window) {
  std::vector<double> smooth(values.begin(), values.end());
  const size_t window = std::min(values.size(), 2 * half_window + 1);
  // The outermost values have no weight, and a parabola passes through any three.
  if (window < 5) return smooth;
  std::vector<double> kernel;
  size_t kernel_centre = window;
  for (size_t k = 0; k < values.size(); ++k) {
    const size_t first = std::min(k - std::min(k, half_window), values.size() - window);
    if (k - first != kernel_centre) {
      kernel_centre = k - first;
      kernel = loess_kernel(window, kernel_centre);
    }
    smooth[k] = std::inner_product(kernel.begin(), kernel.end(), values.subspan(first).begin(), 0.0);
  }
  return smooth;
}

std::vector<double> gradient(std::span<const double> values, double spacing) {
  std::vector<double> slopes(values.size());
  if (values.size() < 2) return slopes;
  for (size_t k = 0; k < values.size(); ++k) {
    const size_t before = k > 0 ? k - 1 : k;
    const size_t after = std::min(k + 1, values.size() - 1);
    slopes[k] = (values[after] - values[before]) / (static_cast<double>(after - before) * spacing);
  }
  return slopes;
}

}  // namespace cellbench
