#include "estimators/learned/labelling.h"

#include <algorithm>
#include <set>

namespace cellbench {
namespace {

double interpolated_soh(const MeasuredHealth& before, const MeasuredHealth& after, const Observation& observation) {
  // Calendar aging has no cycles to count.
  const double share =
      after.cycle > before.cycle
          ? static_cast<double>(observation.cycle - before.cycle) / static_cast<double>(after.cycle - before.cycle)
          : (observation.time_s - before.time_s) / (after.time_s - before.time_s);
  return std::lerp(before.soh, after.soh, std::clamp(share, 0.0, 1.0));
}

}  // namespace

ObservedCell ObservedCell::up_to_cycle(int64_t cycle) const {
  ObservedCell earlier = *this;
  std::erase_if(earlier.observations, [&](const Observation& observation) { return observation.cycle > cycle; });
  std::erase_if(earlier.measurements, [&](const MeasuredHealth& measurement) { return measurement.cycle > cycle; });
  return earlier;
}

CellHistory label_history(const ObservedCell& cell) {
  CellHistory history;
  std::ranges::copy_if(cell.observations, std::back_inserter(history.observations),
                       [](const Observation& observation) { return observation.flaw.empty(); });
  history.labels.resize(history.observations.size());
  std::set<int64_t> doubtful_cycles;
  size_t unlabelled = 0;
  size_t next = 0;
  const MeasuredHealth* before = nullptr;
  for (const MeasuredHealth& measurement : cell.measurements) {
    const size_t first_new = next;
    while (next < history.observations.size() && history.observations[next].time_s <= measurement.time_s) ++next;
    if (!known(measurement.soh)) {
      doubtful_cycles.insert(measurement.cycle);
      continue;
    }
    for (; unlabelled < next; ++unlabelled) {
      const Observation& observation = history.observations[unlabelled];
      if (before == nullptr || doubtful_cycles.contains(observation.cycle)) continue;
      history.labels[unlabelled].soh = interpolated_soh(*before, measurement, observation);
    }
    if (next > first_new) history.labels[next - 1] = {measurement.soh, true};
    before = &measurement;
  }
  return history;
}

}  // namespace cellbench
