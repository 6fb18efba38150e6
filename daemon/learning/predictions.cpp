#include "daemon/learning/predictions.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "estimators/signal/statistics.h"

namespace cellbench {

CyclePredictions predict_cycles(const TrainedModel& model, const Observations& observations,
                                std::vector<std::string>& warnings) {
  CyclePredictions cycles;
  std::map<std::string, std::vector<int64_t>> unanswered;
  Observations sound;
  for (const Observation& observation : observations) {
    CheckedPrediction prediction{{.note = observation.flaw}};
    if (observation.flaw.empty()) {
      sound.push_back(observation);
      prediction = model.predict(sound);
    }
    if (!known(prediction.soh)) {
      unanswered[prediction.note.substr(0, prediction.note.find("; outside"))].push_back(observation.cycle);
      continue;
    }
    CyclePrediction& kept =
        cycles.try_emplace(observation.cycle, CyclePrediction{observation.time_s, prediction}).first->second;
    if (!(prediction.deviation > kept.prediction.deviation)) kept = {observation.time_s, prediction};
  }
  for (const auto& [reason, where] : unanswered) {
    warnings.push_back(fmt::format("no estimate in cycle {}{}: {}", where[0],
                                   where.size() > 1 ? fmt::format(" and {} more", where.size() - 1) : "", reason));
  }
  const auto flagged =
      std::ranges::count_if(cycles, [](const auto& entry) { return entry.second.prediction.out_of_range; });
  if (flagged > 0)
    warnings.push_back(
        fmt::format("{} of {} cycles are outside the range that the model was trained on", flagged, cycles.size()));
  return cycles;
}

Json describe_predictions(const CyclePredictions& cycles, double rated_ah) {
  Json list = Json::array();
  for (const auto& [cycle, found] : cycles) {
    const CheckedPrediction& p = found.prediction;
    const double reach = kDeviationsFor90Pct * p.deviation;
    list.push_back({{"cycle", cycle},
                    {"soh_pct", 100 * p.soh},
                    {"low_pct", 100 * (p.soh - reach)},
                    {"high_pct", 100 * (p.soh + reach)},
                    {"capacity_ah", p.soh * rated_ah},
                    {"time_s", found.time_s},
                    {"out_of_range", p.out_of_range},
                    {"note", p.note}});
  }
  return list;
}

}  // namespace cellbench
