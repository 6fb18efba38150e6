#include "daemon/cli/impedance_text.h"

#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/terminal.h"

namespace cellbench {

std::string score_text(const Json& score) {
  const auto error = [](const Json& part) { return number_text(number_or_unknown(part["median_error_pct"]), 1); };
  std::vector<std::string> bands;
  for (const Json& band : score["bands"]) {
    if (band["valid_points"] != 0)
      bands.push_back(fmt::format("{} % from {:g} Hz", error(band), band["from_hz"].get<double>()));
  }
  if (bands.empty()) return "no valid point";
  return fmt::format("a median error of {} % in {} valid points of {} ({})", error(score),
                     score["valid_points"].get<int>(), score["points"].get<int>(), join(bands));
}

std::string resistances_text(const Json& fit) {
  std::vector<std::string> parts;
  for (const auto& [key, name] : {std::pair{"r0_ohm", "R0"}, std::pair{"charge_transfer_ohm", "Rct"},
                                  std::pair{"total_resistance_ohm", "R0 + Rct"}}) {
    if (parts.size() == 2 || !known(number_or_unknown(fit.at(key).at("value")))) continue;
    parts.push_back(fmt::format("{} {:.4g} ± {:.2g} mOhm", name, 1e3 * fit[key]["value"].get<double>(),
                                1e3 * number_or_unknown(fit[key]["error"])));
  }
  return parts.empty() ? "no resistance is determined" : join(parts);
}

}  // namespace cellbench
