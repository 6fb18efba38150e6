#pragma once

#include "daemon/http/api.h"
#include "daemon/views/health_report.h"

namespace cellbench {

/// The run that the route's {id} names. Throws HttpError if there is none.
int64_t existing_run_id(Bench& bench, const Call& call);
/// As stored, with what it is waiting for now.
nlohmann::json live_run(Bench& bench, int64_t id);
/// From the query's `end_of_life_pct` and `of`.
EndOfLifeThreshold end_of_life_from(const Call& call);

}  // namespace cellbench
