#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

/// One cycle's voltage against time and charge, in about `points` points that keep the voltage's extremes. It has a leg
/// for each charge and discharge, and none if no step counts toward that cycle.
nlohmann::json describe_cycle_curve(Database& database, int64_t run_id, int64_t cycle, int64_t points);

}  // namespace cellbench
