#include "estimators/dva/soc_curve.h"

#include <algorithm>
#include <functional>

#include "estimators/signal/peaks.h"

namespace cellbench {
namespace {

constexpr double kLeastProminenceVPerPct = 1e-4;
constexpr size_t kLeastDistanceSteps = 30;

/// The first and the last index of the stretch around `index` that is above `level`.
std::pair<size_t, size_t> stretch_above(const std::vector<double>& values, size_t index, double level) {
  size_t first = index;
  size_t last = index;
  while (first > 0 && values[first - 1] > level) --first;
  while (last + 1 < values.size() && values[last + 1] > level) ++last;
  return {first, last};
}

}  // namespace

SocCurve SocCurve::through(std::vector<std::pair<double, double>> points) {
  // A count that is this far out is an error, and would take much memory.
  std::erase_if(points, [](const auto& point) { return !(std::abs(point.first - 50) < 250); });
  if (points.size() < 2) return {};
  std::ranges::sort(points);
  SocCurve curve{.first_soc_pct = std::ceil(points.front().first / kSocStepPct) * kSocStepPct};
  for (size_t next = 1; next < points.size();) {
    const double soc_pct = curve.soc_pct(curve.values.size());
    const auto& [low_pct, low] = points[next - 1];
    const auto& [high_pct, high] = points[next];
    if (soc_pct >= high_pct || low_pct == high_pct) {
      ++next;
    } else {
      curve.values.push_back(std::lerp(low, high, (soc_pct - low_pct) / (high_pct - low_pct)));
    }
  }
  return curve.values.size() < 2 ? SocCurve{} : curve;
}

double SocCurve::at(double soc_pct) const {
  const double steps = std::clamp((soc_pct - first_soc_pct) / kSocStepPct, 0.0, static_cast<double>(values.size() - 1));
  const size_t index = std::min(static_cast<size_t>(steps), values.size() - 2);
  return values[index] + (values[index + 1] - values[index]) * (steps - static_cast<double>(index));
}

std::vector<SlopePeak> SocCurve::peaks() const {
  std::vector<SlopePeak> found;
  for (const Peak& peak : find_peaks(values, kLeastProminenceVPerPct, kLeastDistanceSteps)) {
    const double height = values[peak.index];
    const auto [left, right] = stretch_above(values, peak.index, height - peak.prominence / 2);
    const double level = height - peak.prominence / 10;
    const auto [first, last] = stretch_above(values, peak.index, level);
    double area = 0;
    double moment = 0;
    for (size_t k = first; k <= last; ++k) {
      area += values[k] - level;
      moment += (values[k] - level) * soc_pct(k);
    }
    found.push_back({soc_pct(peak.index), height, peak.prominence, soc_pct(right + 1) - soc_pct(left), moment / area});
  }
  std::ranges::sort(found, std::greater(), &SlopePeak::prominence_v_per_pct);
  return found;
}

SlopePeak SocCurve::main_peak() const {
  for (const SlopePeak& peak : peaks()) {
    if (in_window(peak.soc_pct)) return peak;
  }
  return {};
}

}  // namespace cellbench
