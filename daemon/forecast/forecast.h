// How long a run has still to go: its plan, corrected by what its own cell has shown.
#pragma once

#include "daemon/forecast/plan.h"
#include "daemon/store/database.h"

namespace cellbench {

/// What the store knows of a run that is not over.
struct RunSoFar {
  std::string saved_state;         ///< Empty before its start.
  std::vector<StepRecord> steps;   ///< The latest that have ended, newest first.
  int64_t first_telling_step = 0;  ///< Earlier ones ran under another version, or from an unknown charge.
  double worked_s = 0;             ///< Without pauses.
};

RunSoFar read_run_so_far(Database& database, int64_t run_id);

struct Forecast {
  double worked_s = 0;
  double remaining_s = kUnknown;
  double as_of_utc_s = kUnknown;  ///< Unknown before its start.
  int64_t step = 0;               ///< The number of the one that it was at by then.
  bool is_bound = false;
  std::string note;  ///< Why the remaining time is unknown, or what it hangs on.
};

Forecast forecast_run(RunPlan& plan, const RunSoFar& run);

}  // namespace cellbench
