#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

/// The measured capacities and each estimator's estimates over the run, for a plot: only of `estimator`, unless that
/// is empty. Each trace is thinned to `most_points`, which is at least 4, and keeps its ends, its peaks and its dips.
nlohmann::json describe_fade(Database& database, int64_t run_id, size_t most_points, const std::string& estimator);

}  // namespace cellbench
