#pragma once

#include "daemon/store/store.h"

namespace cellbench {

/// Prints a run with its checkpoints, reports and scores, as a table or as JSON.
void print_run_summary(Store& store, int64_t run_id, bool as_json);

}  // namespace cellbench
