#include "core/json.h"
#include "estimators/dva/dva.h"

namespace cellbench {

Json dva_json(const DvaResult& result) {
  Json curves = Json::object();
  const auto add = [&](const char* name, const DvaCurve& curve, const char* x, const char* y) {
    if (!curve.x.empty()) curves[name] = {{x, curve.x}, {y, curve.y}};
  };
  add("circuit_corrected", result.curves.circuit_corrected, "soc_pct", "slope_v_per_pct");
  add("bin_averaged", result.curves.bin_averaged, "soc_pct", "slope_v_per_pct");
  add("signal_filtered", result.curves.signal_filtered, "soc_pct", "slope_v_per_pct");
  add("reference", result.curves.reference, "soc_pct", "slope_v_per_pct");
  add("dv_dq", result.curves.dv_dq, "charge_ah", "slope_v_per_ah");
  add("dq_dv", result.curves.dq_dv, "voltage_v", "slope_ah_per_v");
  Json json = {{"reliable", result.reliable}, {"reason", result.reason}, {"curves", std::move(curves)}};
  const auto number = [&](const char* name, double value) { json[name] = known(value) ? Json(value) : Json(); };
  number("bin_averaged_peak_soc_pct", result.bin_averaged_peak_soc_pct);
  number("signal_filtered_peak_soc_pct", result.signal_filtered_peak_soc_pct);
  number("reference_peak_soc_pct", result.reference_peak_soc_pct);
  number("soc_correction_pct", result.soc_correction_pct);
  number("r0_ohm", result.r0_ohm);
  number("capacity_ah", result.capacity_ah);
  number("capacity_uncertainty_ah", result.capacity_uncertainty_ah);
  number("from_soc_pct", result.from_soc_pct);
  number("to_soc_pct", result.to_soc_pct);
  if (result.reliable) {
    json["peak_soc_pct"] = result.peak_soc_pct;
    json["method"] = result.method;
  }
  return json;
}

}  // namespace cellbench
