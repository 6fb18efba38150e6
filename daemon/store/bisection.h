// Finds a run's rows by a column that has no index but never falls, such as a step's start or cycle.
#pragma once

#include "daemon/store/database.h"

namespace cellbench {

/// The names are SQL, so never a user's text. The table has an index on `run_id` and `key`.
struct RisingColumn {
  const char* table;
  const char* key;
  const char* column;
};

inline constexpr RisingColumn kStepStarts = {"steps", "number", "start_s"};
inline constexpr RisingColumn kStepCycles = {"steps", "number", "cycle"};
inline constexpr RisingColumn kSignalTimes = {"signals", "id", "time_s"};

/// The rows with a key below this have less than `value`, and no others do.
int64_t key_from(Database& database, const RisingColumn& rising, int64_t run_id, double value);
/// The rows with a key below this have at most `value`, and no others do.
int64_t key_after(Database& database, const RisingColumn& rising, int64_t run_id, double value);

}  // namespace cellbench
