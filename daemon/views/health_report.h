#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

struct Page;

struct EndOfLifeThreshold {
  double pct = 80;
  bool of_initial = false;  ///< Of the first measured capacity, instead of the rated one.
};

/// The best present figure for the run's capacity, each estimator's latest word, and the remaining life.
nlohmann::json describe_health(Database& database, int64_t run_id, const EndOfLifeThreshold& threshold = {});
/// A page of runs, each with its present figure and remaining life.
nlohmann::json list_health(Database& database, const Page& page, const EndOfLifeThreshold& threshold);

}  // namespace cellbench
