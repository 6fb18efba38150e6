// Runs and their records, to and from the tables.
#pragma once

#include "core/errors.h"
#include "core/sensor_lag.h"
#include "daemon/store/batch.h"
#include "daemon/store/database.h"
#include "estimators/estimator.h"

namespace cellbench {

struct RunRow {
  int64_t id = 0;
  std::string name;
  std::string channel;
  std::string source;
  std::string cell;
  std::string cell_id;
  std::string cell_definition;
  double rated_ah = 0;
  double series_count = 1;
  double created_utc_s = 0;
  double start_at_utc_s = kUnknown;
  RunProgress progress;
  int64_t sample_count = 0;
  SensorLag lag;
};

/// Returns its id.
int64_t create_run(Database& database, const RunRow& run);
std::optional<RunRow> find_run(Database& database, int64_t run_id);
/// Throws InputError, at `place`, if there is none.
RunRow existing_run(Database& database, int64_t run_id, const Place& place = {});
bool run_exists(Database& database, int64_t run_id);
/// Those neither completed nor stopped, oldest first.
std::vector<RunRow> unfinished_runs(Database& database);

void add_protocol_version(Database& database, int64_t run_id, const ProtocolVersion& version);
ProtocolVersion latest_protocol_version(Database& database, int64_t run_id);

/// An alarm is also queued for each of `alert_targets`.
void write_batch(Database& database, const Batch& batch, const std::vector<std::string>& alert_targets = {});
void write_estimates(Database& database, int64_t run_id, const Estimates& estimates);

void save_state(Database& database, const std::string& key, const std::string& state);
/// Empty if there is none.
std::string saved_state(Database& database, const std::string& key);

/// Up to `limit` steps from number `first`, with the fields that say what they are but not what they measured.
std::vector<StepRecord> read_step_outlines(Database& database, int64_t run_id, int64_t first, int64_t limit);
/// With only what scoring needs: kind, cycle, times, capacity and flag.
std::vector<CheckpointRecord> read_checkpoints(Database& database, int64_t run_id, int64_t first = 1,
                                               int64_t limit = -1);
Estimates read_estimates(Database& database, int64_t run_id);

}  // namespace cellbench
