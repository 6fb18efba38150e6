#include "estimators/signal/peaks.h"

#include <algorithm>

namespace cellbench {
namespace {

std::vector<size_t> local_maxima(std::span<const double> values) {
  std::vector<size_t> maxima;
  for (size_t first = 1; first + 1 < values.size(); ++first) {
    if (values[first] <= values[first - 1]) continue;
    size_t last = first;
    while (last + 2 < values.size() && values[last + 1] == values[first]) ++last;
    if (values[last + 1] < values[first]) maxima.push_back((first + last) / 2);
  }
  return maxima;
}

double prominence(std::span<const double> values, size_t index) {
  const double height = values[index];
  double left = height;
  double right = height;
  for (size_t k = index; k-- > 0 && values[k] <= height;) left = std::min(left, values[k]);
  for (size_t k = index; k < values.size() && values[k] <= height; ++k) right = std::min(right, values[k]);
  return height - std::max(left, right);
}

}  // namespace

std::vector<Peak> find_peaks(std::span<const double> values, double min_prominence, size_t min_distance) {
  std::vector<size_t> maxima = local_maxima(values);
  std::ranges::stable_sort(maxima, [&](size_t a, size_t b) { return values[a] > values[b]; });
  std::vector<bool> shadowed(values.size());
  std::vector<Peak> peaks;
  for (const size_t index : maxima) {
    if (shadowed[index]) continue;
    const size_t end = std::min(values.size(), index + min_distance);
    for (size_t k = index + 1 - std::min(index + 1, min_distance); k < end; ++k) shadowed[k] = true;
    const Peak peak{index, prominence(values, index)};
    if (peak.prominence >= min_prominence) peaks.push_back(peak);
  }
  std::ranges::sort(peaks, {}, &Peak::index);
  return peaks;
}

}  // namespace cellbench
