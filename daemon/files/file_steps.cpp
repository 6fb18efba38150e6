#include "daemon/files/file_steps.h"

#include <fmt/format.h>

#include "core/errors.h"

namespace cellbench {
namespace {

constexpr double kIdleCRate = 0.01;

}  // namespace

void CycleCounter::count(SeriesRow& row) {
  if (const double interval_s = row.sample.time_s - last_.time_s; interval_s <= kLongestCountedIntervalS) {
    const double amount_ah = (row.sample.current_a + last_.current_a) / 2 * interval_s / kSecondsPerHour;
    turned_ah_ = std::max(0.0, turned_ah_ + (discharging_ ? amount_ah : -amount_ah));
  }
  if (turned_ah_ >= 0.1 * rated_ah_) {
    turned_ah_ = 0;
    discharging_ = !discharging_;
    if (discharging_) ++cycle_;
  }
  last_ = row.sample;
  if (!row.cycle) row.cycle = cycle_;
}

bool begins_step(const SeriesRow& row, const SeriesRow& before) {
  return row.step != before.step || row.cycle != before.cycle || row.step_type != before.step_type;
}

ReferenceFinder::ReferenceFinder(const std::vector<ReferenceCapacity>& references, const SeriesRow& first_row,
                                 double rated_ah)
    : idle_a_(kIdleCRate * rated_ah) {
  for (const ReferenceCapacity& reference : references) {
    if (reference.capacity_ah > 2 * rated_ah && reference.flag.empty()) {
      throw InputError({"the capacity table", reference.line},
                       fmt::format("{:g} Ah is more than twice the rated {:g} Ah", reference.capacity_ah, rated_ah),
                       "If it is in mAh, name the column capacity_mah; else check the rating.");
    }
    if (reference.discharge_step && first_row.step) {
      by_step_.emplace(*reference.discharge_step, &reference);
    } else if (known(reference.time_s)) {
      by_time_.emplace(reference.time_s, &reference);
    } else if (reference.cycle && first_row.cycle) {
      by_cycle_.emplace(*reference.cycle, &reference);
    }
  }
}

bool ReferenceFinder::has_only_cycle(const ReferenceCapacity* reference) const {
  const auto found = by_cycle_.find(reference->cycle.value_or(-1));
  return found != by_cycle_.end() && found->second == reference;
}

const ReferenceCapacity* ReferenceFinder::find(const SeriesRow& row) {
  const bool discharges = row.sample.current_a < -idle_a_;
  if (timed_has_begun_ && !discharges) timed_ = nullptr;
  while (!by_time_.empty() && by_time_.begin()->first <= row.sample.time_s) {
    timed_ = by_time_.extract(by_time_.begin()).mapped();
    timed_has_begun_ = false;
  }
  timed_has_begun_ |= discharges;
  const ReferenceCapacity* found = timed_;
  if (const auto step = by_step_.find(row.step.value_or(-1)); step != by_step_.end()) {
    // Some testers number their steps anew in every cycle.
    const auto [first, last] = by_step_.equal_range(step->first);
    for (auto entry = first; entry != last; ++entry) {
      if (!entry->second->cycle || !row.cycle || entry->second->cycle == row.cycle) found = entry->second;
    }
  }
  if (const auto cycle = by_cycle_.find(row.cycle.value_or(-1)); cycle != by_cycle_.end()) found = cycle->second;
  return found;
}

}  // namespace cellbench
