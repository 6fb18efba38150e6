// Deleting a run. It vanishes in one transaction, and its rows go in many short ones, so that recording goes on.
#pragma once

#include "daemon/store/store.h"

namespace cellbench {

/// Throws InputError if there is no such run, or it is not over.
void check_deletable(Database& database, int64_t run_id);
/// Makes the run vanish, and logs that. Throws as `check_deletable` does.
void discard_run(Store& store, int64_t run_id, double utc_s);

/// Those whose rows have yet to be swept.
std::vector<int64_t> discarded_runs(Database& database);
/// Removes some rows of a run that has vanished, and gives their space back. True if more are left.
bool sweep_some(Store& store, int64_t run_id);
void sweep(Store& store, int64_t run_id);

/// Of the database, as it will be once its write-ahead log is settled.
int64_t database_bytes(Store& store);
/// False for a database that plain `sqlite3` has rebuilt: it keeps freed space for itself until `Store::rebuild`.
bool gives_space_back(Store& store);

/// One of many writes in a row, after which other writers get their turn.
void write_and_give_way(Store& store, const std::function<void(Database&)>& work);

}  // namespace cellbench
