#include "estimators/dwt/transform.h"

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

/// Daubechies' closed form for three vanishing moments.
std::array<double, 6> scaling_filter() {
  const double a = std::sqrt(10.0);
  const double b = std::sqrt(5 + 2 * a);
  std::array<double, 6> taps = {1 + a + b,          5 + a + 3 * b, 10 - 2 * a + 2 * b,
                                10 - 2 * a - 2 * b, 5 + a - 3 * b, 1 + a - b};
  for (double& tap : taps) tap /= 16 * std::sqrt(2.0);
  return taps;
}

}  // namespace

void WaveletTransform::push(double value, WaveletCoefficients* keep) {
  ++length;
  feed(0, value, keep);
}

void WaveletTransform::feed(size_t depth, double value, WaveletCoefficients* keep) {
  static const std::array<double, 6> taps = scaling_filter();
  if (depth == kDwtLevels) {
    approximation_squares += value * value;
    if (keep != nullptr) keep->approximation.push_back(value);
    return;
  }
  Level& level = levels[depth];
  std::array<double, 6>& window = level.window;
  std::shift_left(window.begin(), window.end(), 1);
  window.back() = value;
  ++level.inputs;
  if (level.inputs == 4) {
    // The first four values, mirrored, go before the signal. Then they go in again as themselves.
    const std::array<double, 4> first = {window[2], window[3], window[4], window[5]};
    std::reverse(window.begin() + 2, window.end());
    for (const double again : first) feed(depth, again, keep);
    return;
  }
  if (level.inputs < 6 || level.inputs % 2 != 0) return;
  double low = 0;
  double high = 0;
  for (size_t k = 0; k < taps.size(); ++k) {
    low += taps[k] * window[k];
    high += (k % 2 == 0 ? taps[5 - k] : -taps[5 - k]) * window[k];
  }
  ++level.outputs;
  level.detail_squares += high * high;
  if (keep != nullptr) keep->details[depth].push_back(high);
  feed(depth + 1, low, keep);
}

WaveletEnergies WaveletTransform::energies(WaveletCoefficients* keep) const {
  WaveletTransform ended = *this;
  WaveletEnergies result;
  for (size_t depth = 0; depth < kDwtLevels; ++depth) {
    const Level& level = ended.levels[depth];
    const std::array<double, 6> last = level.window;
    for (size_t k = 5; k >= 1; --k) ended.feed(depth, last[k], keep);
    result.details[depth] = level.detail_squares / static_cast<double>(level.outputs);
  }
  result.approximation = ended.approximation_squares / static_cast<double>(ended.levels.back().outputs);
  return result;
}

}  // namespace cellbench
