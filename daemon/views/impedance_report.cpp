#include "daemon/views/impedance_report.h"

#include "core/json.h"
#include "daemon/store/runs.h"
#include "daemon/store/spectra.h"
#include "daemon/views/remembered_fits.h"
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

Json describe_points(const Spectrum& spectrum) {
  Json points = Json::array();
  for (const ImpedancePoint& point : spectrum)
    points.push_back({{"frequency_hz", point.frequency_hz}, {"re_ohm", point.re_ohm}, {"im_ohm", point.im_ohm}});
  return points;
}

Json describe_fit(const CircuitFit& fit, ImpedanceDetail detail) {
  Json description = fit;
  if (detail == ImpedanceDetail::curves) description["curve"] = describe_points(fit.curve());
  return description;
}

}  // namespace

Json describe_lab(const LabSpectrum& lab, ImpedanceDetail detail) {
  const std::shared_ptr<const LabAnalysis> analysis = remembered_analysis(lab.points);
  Json description = {{"soc_pct", lab.soc_pct},
                      {"temperature_c", lab.temperature_c},
                      {"intercept_ohm", intercept_ohm(lab.points)},
                      {"fit", describe_fit(analysis->fit, detail)},
                      {"kramers_kronig", analysis->kramers_kronig}};
  if (detail == ImpedanceDetail::curves) description["points"] = describe_points(lab.points);
  return description;
}

Json describe_impedance(Database& database, int64_t run_id, int64_t after, int64_t limit, ImpedanceDetail detail) {
  const double series_count = find_run(database, run_id).value().series_count;
  Json list = Json::array();
  for (const CheckpointRecord& checkpoint : read_sound_checkpoints(database, run_id, "eis", after, limit)) {
    const Spectrum lab = spectrum_of(checkpoint);
    Json& entry = list.emplace_back(describe_lab({checkpoint.soc_pct, checkpoint.temperature_c, lab}, detail));
    entry.update({{"number", checkpoint.number},
                  {"cycle", checkpoint.cycle},
                  {"time_s", checkpoint.start_s},
                  {"online", nullptr},
                  {"score", nullptr}});
    const std::optional<OnlineSpectrum> online =
        nearest_online_spectrum(database, run_id, checkpoint, kSameSocPct, kSameTemperatureC);
    if (!online) continue;
    entry["online"] = describe(*online);
    entry["online"]["fit"] = describe_fit(*remembered_fit(*online), detail);
    entry["score"] = score_of(*online, lab);
    if (known(checkpoint.temperature_c)) {
      const EquivalentCircuit circuit = remembered_analysis(lab)->fit.circuit;
      entry["score_under_load"] =
          score_of(*online, spectrum_under_load(lab, circuit, checkpoint.temperature_c, *online, series_count));
    }
  }
  return list;
}

}  // namespace cellbench
