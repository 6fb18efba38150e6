// The JSON forms, apart from the numerical code because the JSON library compiles slowly.
#include "core/json.h"
#include "estimators/circuit/circuit_fit.h"
#include "estimators/circuit/kramers_kronig.h"

namespace cellbench {

void to_json(Json& json, const Fitted& fitted) {
  json = {{"value", fitted.value}, {"error", fitted.error}};
  if (!fitted.determined()) json["why_undetermined"] = fitted.why_undetermined;
}

void to_json(Json& json, const CircuitFit& fit) {
  Json parameters = Json::object();
  for (const FittedParameter& parameter : fit.parameters) to_json(parameters[parameter.name], parameter);
  json = {{"structure", fit.fitted() ? Json(fit.structure) : Json()},
          {"parameters", parameters},
          {"r0_ohm", fit.r0_ohm},
          {"charge_transfer_ohm", fit.charge_transfer_ohm},
          {"total_resistance_ohm", fit.total_resistance_ohm},
          {"rms_residual_pct", fit.rms_residual_pct},
          {"points", fit.points},
          {"min_hz", fit.min_hz},
          {"max_hz", fit.max_hz}};
}

void to_json(Json& json, const KramersKronigCheck& check) {
  Json residuals = Json::array();
  for (const auto& [frequency_hz, re_pct, im_pct] : check.residuals) {
    residuals.push_back({{"frequency_hz", frequency_hz}, {"re_pct", re_pct}, {"im_pct", im_pct}});
  }
  json = {{"verdict", to_string(check.verdict)},        {"reason", check.reason},
          {"rc_elements", check.rc_elements},           {"rms_residual_pct", check.rms_residual_pct},
          {"max_residual_pct", check.max_residual_pct}, {"residuals", residuals}};
}

}  // namespace cellbench
