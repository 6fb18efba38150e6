// What a BMS and extra thermometers said during a run. docs/storage.md describes the format.
#pragma once

#include "daemon/store/batch.h"
#include "daemon/store/database.h"

namespace cellbench {

void write_signals(Database& database, int64_t run_id, const std::vector<SignalRecord>& records);

struct SignalQuery {
  double from_s = -kUnlimited;
  double to_s = kUnlimited;
  int64_t after_id = 0;
  int64_t limit = 1000;
};

/// By id, oldest first.
std::vector<std::pair<int64_t, SignalRecord>> read_signals(Database& database, int64_t run_id,
                                                           const SignalQuery& query);

}  // namespace cellbench
