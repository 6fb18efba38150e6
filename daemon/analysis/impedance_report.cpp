#include "daemon/analysis/impedance_report.h"

#include "core/json.h"
#include "daemon/store/runs.h"
#include "daemon/store/spectra.h"
#include "estimators/circuit/circuit_fit.h"
#include "estimators/circuit/kramers_kronig.h"
#include "estimators/eis/comparison.h"
#include "estimators/eis/under_load.h"

namespace cellbench {
namespace {

Spectrum spectrum_of(const CheckpointRecord& checkpoint) {
  Spectrum spectrum;
  for (const CheckpointRecord::Point& point : checkpoint.points) {
    if (point.contains("re_ohm") && point.contains("im_ohm"))
      spectrum.push_back({point.at("frequency_hz"), point.at("re_ohm"), point.at("im_ohm")});
  }
  return spectrum;
}

Json score_of(const OnlineSpectrum& online, const Spectrum& lab) {
  ImpedanceScore score;
  score.add(online, lab);
  return score.to_json();
}

}  // namespace

Json describe_impedance(Database& database, int64_t run_id, int64_t after, int64_t limit) {
  const double series_count = find_run(database, run_id).value().series_count;
  Json list = Json::array();
  for (const CheckpointRecord& checkpoint : read_sound_checkpoints(database, run_id, "eis", after, limit)) {
    const Spectrum lab = spectrum_of(checkpoint);
    const CircuitFit fit = fit_circuit(lab);
    Json& entry = list.emplace_back(Json{{"number", checkpoint.number},
                                         {"cycle", checkpoint.cycle},
                                         {"time_s", checkpoint.start_s},
                                         {"soc_pct", checkpoint.soc_pct},
                                         {"temperature_c", checkpoint.temperature_c},
                                         {"intercept_ohm", intercept_ohm(lab)},
                                         {"fit", fit},
                                         {"kramers_kronig", check_kramers_kronig(lab)},
                                         {"online", nullptr},
                                         {"score", nullptr}});
    const std::optional<OnlineSpectrum> online =
        nearest_online_spectrum(database, run_id, checkpoint, kSameSocPct, kSameTemperatureC);
    if (!online) continue;
    entry["online"] = describe(*online);
    entry["online"]["fit"] = fit_circuit(*online);
    entry["score"] = score_of(*online, lab);
    if (known(checkpoint.temperature_c)) {
      entry["score_under_load"] =
          score_of(*online, spectrum_under_load(lab, fit.circuit, checkpoint.temperature_c, *online, series_count));
    }
  }
  return list;
}

}  // namespace cellbench
