// Finding cycles, and the samples that measured a capacity, in a recorded file.
#pragma once

#include <map>

#include "formats/capacity_table.h"
#include "formats/series_reader.h"

namespace cellbench {

/// Recorders pause for days between steps; charge is not counted across such a time.
inline constexpr double kLongestCountedIntervalS = 1800;

/// For a file without cycle numbers: a cycle is a discharge of a tenth of the capacity that follows such a charge.
class CycleCounter {
 public:
  explicit CycleCounter(double rated_ah) : rated_ah_(rated_ah) {}
  /// Gives the row a cycle if it has none.
  void count(SeriesRow& row);

 private:
  double rated_ah_;
  Sample last_{.time_s = -kUnlimited};
  int64_t cycle_ = 0;
  bool discharging_ = false;
  double turned_ah_ = 0;
};

bool begins_step(const SeriesRow& row, const SeriesRow& before);

/// Says, row by row, which reference a sample belongs to: by its step; else by the discharge that starts at its time;
/// else by its cycle.
class ReferenceFinder {
 public:
  /// Throws InputError for a capacity that the rating rules out.
  ReferenceFinder(const std::vector<ReferenceCapacity>& references, const SeriesRow& first_row, double rated_ah);

  const ReferenceCapacity* find(const SeriesRow& row);
  bool has_only_cycle(const ReferenceCapacity* reference) const;

 private:
  double idle_a_;
  std::multimap<int64_t, const ReferenceCapacity*> by_step_;
  std::multimap<double, const ReferenceCapacity*> by_time_;
  std::map<int64_t, const ReferenceCapacity*> by_cycle_;
  const ReferenceCapacity* timed_ = nullptr;
  bool timed_has_begun_ = false;
};

}  // namespace cellbench
