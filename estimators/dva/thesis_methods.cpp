#include "estimators/dva/thesis_methods.h"

#include "estimators/signal/smoothing.h"

namespace cellbench {
namespace {

// In steps of SOC. The thesis gives the last two; it leaves the spans of the bin-averaged method open.
constexpr size_t kLoessHalfSteps = 50;
constexpr size_t kSlopeLoessHalfSteps = 50;
constexpr size_t kVoltageAverageSteps = 100;
constexpr size_t kSlopeAverageSteps = 10;

}  // namespace

SocCurve quasi_ocv(const SocSweep& sweep, double r0_v_per_c) {
  std::vector<std::pair<double, double>> points;
  points.reserve(sweep.bins.size());
  for (const SweepBin& bin : sweep.bins)
    points.emplace_back(bin.soc_pct, bin.voltage_v - r0_v_per_c * bin.current_c[0]);
  return SocCurve::through(std::move(points));
}

SlopeCurve bin_averaged(const SocCurve& voltage_v) {
  SlopeCurve result{voltage_v};
  std::vector<double>& values = result.slope_v_per_pct.values;
  values = loess(gradient(loess(values, kLoessHalfSteps), kSocStepPct), kSlopeLoessHalfSteps);
  double highest = -kUnlimited;
  for (const SlopePeak& peak : result.slope_v_per_pct.peaks()) {
    if (!in_window(peak.soc_pct) || peak.height_v_per_pct <= highest) continue;
    highest = peak.height_v_per_pct;
    result.peak_soc_pct = peak.soc_pct;
  }
  return result;
}

SlopeCurve signal_filtered(const SocCurve& voltage_v) {
  SlopeCurve result{voltage_v};
  std::vector<double>& values = result.slope_v_per_pct.values;
  values = moving_average(gradient(moving_average(values, kVoltageAverageSteps), kSocStepPct), kSlopeAverageSteps);
  double highest = -kUnlimited;
  for (size_t k = 0; k < values.size(); ++k) {
    const double soc_pct = result.slope_v_per_pct.soc_pct(k);
    if (!in_window(soc_pct) || values[k] <= highest) continue;
    highest = values[k];
    result.peak_soc_pct = soc_pct;
  }
  return result;
}

}  // namespace cellbench
