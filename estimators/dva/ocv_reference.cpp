#include "estimators/dva/ocv_reference.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/errors.h"
#include "estimators/dva/corrected_peak.h"
#include "estimators/dva/thesis_methods.h"
#include "estimators/signal/pchip.h"

namespace cellbench {
namespace {

constexpr size_t kFewestRests = 5;
constexpr double kLeastWidthPct = 50;
constexpr double kFastestSlowRateC = 0.21;
/// A start with less load than this is a rest voltage too.
constexpr double kRestedLoadC = 0.01;

}  // namespace

OcvReference OcvReference::from_rests(std::vector<RestVoltage> rests, int series_count, const std::string& source) {
  std::erase_if(rests, [](const RestVoltage& rest) {
    return !(std::abs(rest.soc_pct - 50) < 100) || !std::isfinite(rest.voltage_v);
  });
  std::ranges::stable_sort(rests, {}, &RestVoltage::soc_pct);
  std::vector<double> socs_pct;
  std::vector<double> voltages_v;
  for (const RestVoltage& rest : rests) {
    if (!socs_pct.empty() && rest.soc_pct - socs_pct.back() < kSocStepPct) continue;
    socs_pct.push_back(rest.soc_pct);
    voltages_v.push_back(rest.voltage_v / series_count);
  }
  if (socs_pct.size() < kFewestRests) {
    throw InputError({source}, fmt::format("it has rest voltages at {} states of charge, and a curve needs {}",
                                           socs_pct.size(), kFewestRests));
  }
  const Pchip curve(socs_pct, voltages_v);
  OcvReference reference{.voltage_v = {socs_pct.front()}, .slope_v_per_pct = {socs_pct.front()}};
  for (size_t k = 0; reference.voltage_v.soc_pct(k) < socs_pct.back() + kSocStepPct / 2; ++k) {
    reference.voltage_v.values.push_back(curve.value(reference.voltage_v.soc_pct(k)));
    reference.slope_v_per_pct.values.push_back(curve.derivative(reference.voltage_v.soc_pct(k)));
  }
  reference.peak_soc_pct = reference.slope_v_per_pct.main_peak().soc_pct;
  if (known(reference.peak_soc_pct)) {
    const auto above = std::upper_bound(socs_pct.begin() + 1, socs_pct.end() - 1, reference.peak_soc_pct);
    reference.spacing_pct = *above - *(above - 1);
  }
  return reference;
}

OcvReference OcvReference::from_sweep(const SocSweep& sweep, const std::string& source) {
  if (sweep.width_pct() < kLeastWidthPct) {
    throw InputError({source}, fmt::format("it covers {:.0f} points of SOC, and a reference needs {:g}",
                                           sweep.width_pct(), kLeastWidthPct));
  }
  if (sweep.rests.size() >= kFewestRests) {
    std::vector<RestVoltage> rests = sweep.rests;
    if (sweep.start_charge_c + sweep.start_discharge_c < kRestedLoadC)
      rests.push_back({sweep.start_soc_pct, sweep.start_voltage_v});
    OcvReference reference = from_rests(std::move(rests), 1, source);
    reference.direction = sweep.direction;
    return reference;
  }
  const SocCurve voltage_v = quasi_ocv(sweep, 0);
  if (!sweep.steady() || !(sweep.sustained_rate_c(kWindowLowPct, kWindowHighPct) <= kFastestSlowRateC) ||
      voltage_v.values.empty()) {
    throw InputError({source}, "it is neither a slow curve nor steps with rests",
                     "Give a constant current of C/5 or less, or five rests or more of 10 minutes each.");
  }
  const CorrectedPeak corrected = find_corrected_peak(sweep);
  return {voltage_v, corrected.slope_v_per_pct, corrected.verdict.peak_soc_pct, kSocStepPct, sweep.direction};
}

}  // namespace cellbench
