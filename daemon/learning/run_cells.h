// Stored runs as a learned method sees them.
#pragma once

#include "daemon/store/store.h"
#include "estimators/learned/trained_model.h"

namespace cellbench {

/// Sets the card's cell type, unless it has one, and its rating. Throws InputError unless the runs exist and are all
/// of one type.
void take_cell_from_runs(Database& database, std::span<const int64_t> run_ids, ModelCard& card);

/// Reads what the run has stored so far, a little at a time. `between_reads` may throw to end it.
ObservedCell observe_run(Store& store, int64_t run_id, const Method& method, const ModelCard& card,
                         const std::function<void()>& between_reads);

}  // namespace cellbench
