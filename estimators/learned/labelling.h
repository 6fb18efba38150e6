#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

struct MeasuredHealth {
  int64_t cycle = 0;
  double time_s = 0;      ///< When the measurement began.
  double soh = kUnknown;  ///< Unknown if it is flagged.
};

/// What a model's card says of one cell that it was trained on.
struct TrainingCell {
  std::string name;
  std::string source;                   ///< "file", "instrument", "simulated" or "replay".
  int64_t run_id = 0;                   ///< Zero for a file.
  double run_created_utc_s = kUnknown;  ///< Tells the run from another rack's of the same id.
  double until_s = 0;                   ///< The last time of the cell's record that gave a label.
  int64_t labels = 0;
  int64_t strays = 0;  ///< Examples that were set aside as outliers.
};

/// One cell's record as a method sees it. Both lists are in order of time.
struct ObservedCell {
  TrainingCell origin;
  Observations observations;
  std::vector<MeasuredHealth> measurements;

  /// As it stood at the end of that cycle.
  ObservedCell up_to_cycle(int64_t cycle) const;
};

/// A measurement labels the last sound observation since the one before it. Others between two measurements get a value
/// interpolated in cycle number, except in the cycle of a flagged one. Flawed observations are left out.
CellHistory label_history(const ObservedCell& cell);

}  // namespace cellbench
