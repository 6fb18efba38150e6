#include "estimators/dva/dva.h"

#include "core/errors.h"
#include "estimators/dva/reference_fit.h"
#include "estimators/dva/thesis_methods.h"
#include "estimators/signal/smoothing.h"

namespace cellbench {
namespace {

constexpr size_t kPlotStride = 5;
/// A steady current needs little smoothing, and so keeps its narrow peaks.
constexpr size_t kSteadyLoessHalfSteps = 30;

DvaCurve thinned(const SocCurve& curve) {
  DvaCurve thin;
  for (size_t k = 0; k < curve.values.size(); k += kPlotStride) {
    thin.x.push_back(curve.soc_pct(k));
    thin.y.push_back(curve.values[k]);
  }
  return thin;
}

void add_charge_curves(const SocCurve& voltage_v, double capacity_ah, DvaCurves& curves) {
  const double ah_per_pct = capacity_ah / 100;
  const std::vector<double> smooth_v = loess(voltage_v.values, kSteadyLoessHalfSteps);
  const std::vector<double> slopes_v_per_ah = gradient(smooth_v, kSocStepPct * ah_per_pct);
  for (size_t k = 0; k < smooth_v.size(); k += kPlotStride) {
    curves.dv_dq.x.push_back(voltage_v.soc_pct(k) * ah_per_pct);
    curves.dv_dq.y.push_back(slopes_v_per_ah[k]);
    // Noise can tip a plateau over, and there dQ/dV is not a function of V.
    if (slopes_v_per_ah[k] <= 0 || (!curves.dq_dv.x.empty() && smooth_v[k] <= curves.dq_dv.x.back())) continue;
    curves.dq_dv.x.push_back(smooth_v[k]);
    curves.dq_dv.y.push_back(1 / slopes_v_per_ah[k]);
  }
}

void accept(const PeakVerdict& verdict, const char* method, DvaResult& result) {
  result.reliable = known(verdict.peak_soc_pct);
  result.peak_soc_pct = verdict.peak_soc_pct;
  if (result.reliable) result.method = method;
  const bool alone = result.reliable || result.reason.empty() || result.reason == verdict.reason;
  result.reason = alone ? verdict.reason : result.reason + "; " + verdict.reason;
}

}  // namespace

DvaStream::DvaStream(const DvaSettings& settings)
    : settings_(settings), recorder_(settings.capacity_ah, settings.series_count) {
  const auto require = [](bool holds, const char* name, const char* cause) {
    if (!holds) throw InputError({.source = "differential voltage analysis", .path = name}, cause);
  };
  require(std::isfinite(settings.capacity_ah) && settings.capacity_ah > 0, "capacity_ah", "it must be above zero");
  require(!std::isinf(settings.start_soc_pct), "start_soc_pct", "it must be finite");
  require(!(settings.r0_ohm < 0) && !std::isinf(settings.r0_ohm), "r0_ohm", "it must be finite and not negative");
  require(settings.series_count >= 1, "series_count", "it must be 1 or more");
}

DvaResult DvaStream::result(const OcvReference* reference) const {
  const SocSweep run = sweep();
  DvaResult result{.r0_ohm = known(settings_.r0_ohm) ? settings_.r0_ohm : recorder_.step_resistance_ohm(),
                   .from_soc_pct = run.start_soc_pct,
                   .to_soc_pct = run.end_soc_pct()};
  const double r0_v_per_c = result.r0_ohm * settings_.capacity_ah / settings_.series_count;
  // Without steps in the current, the ohmic drop is a constant and has no slope.
  const SocCurve voltage_v = quasi_ocv(run, known(r0_v_per_c) ? r0_v_per_c : 0);

  const SlopeCurve binned = bin_averaged(voltage_v);
  const SlopeCurve filtered = signal_filtered(voltage_v);
  const CorrectedPeak corrected = find_corrected_peak(run);
  result.bin_averaged_peak_soc_pct = binned.peak_soc_pct;
  result.signal_filtered_peak_soc_pct = filtered.peak_soc_pct;
  result.curves = {thinned(corrected.slope_v_per_pct), thinned(binned.slope_v_per_pct),
                   thinned(filtered.slope_v_per_pct)};
  if (run.steady()) add_charge_curves(quasi_ocv(run, 0), settings_.capacity_ah, result.curves);
  accept(corrected.verdict, "circuit_corrected", result);
  if (reference == nullptr) return result;

  result.reference_peak_soc_pct = reference->peak_soc_pct;
  result.curves.reference = thinned(reference->slope_v_per_pct);
  if (reference->direction == -run.direction) {
    result.reason += "; the reference is not used, because it runs the other way and hysteresis moves the peak";
    return result;
  }
  const ReferenceFit fit = fit_reference(run, *reference, r0_v_per_c);
  result.capacity_ah = fit.capacity_share * settings_.capacity_ah;
  result.capacity_uncertainty_ah = fit.capacity_share_uncertainty * settings_.capacity_ah;
  if (!result.reliable) accept(fit.verdict, "reference_fit", result);
  result.soc_correction_pct = reference->peak_soc_pct - result.peak_soc_pct;
  return result;
}

}  // namespace cellbench
