#include "daemon/store/runs.h"

#include "core/records_json.h"
#include "daemon/store/samples.h"
#include "daemon/store/signals.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

constexpr const char* kStateNames[] = {"queued", "running", "paused", "completed", "stopped", "faulted"};

constexpr std::string_view kSelectRuns =
    "SELECT id, name, channel, source, cell, cell_id, cell_definition, rated_ah, series_count, created_utc_s, "
    "start_at_utc_s, state, reason, cycles, duration_s, sample_count, voltage_filter_s, voltage_delay_s FROM runs ";

RunRow run_from(const Rows& r) {
  return {r.integer(0),  r.text(1),
          r.text(2),     r.text(3),
          r.text(4),     r.text(5),
          r.text(6),     r.real(7),
          r.real(8),     r.real(9),
          r.real(10),    {run_state_named(r.text(11)), r.text(12), r.integer(13), r.real(14)},
          r.integer(15), {r.real(16), r.real(17)}};
}

void write_step(Database& database, int64_t run_id, const StepRecord& s) {
  database.run("REPLACE INTO steps VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?,?)", run_id, s.number,
               s.cycle, s.in_cycle, s.checkpoint, s.type, s.text, s.path, s.load, s.chamber_c, s.first_sample,
               s.start_s, s.end_s, s.duration_s, s.measured.charge_ah, s.measured.discharge_ah, s.measured.charge_wh,
               s.measured.discharge_wh, s.gap_ah, s.clamped_wh, s.distance_km, s.start_voltage_v, s.end_voltage_v,
               s.max_temperature_c, s.ended_by, s.interrupted, s.start_soc_pct);
}

void write_events(Database& database, const Batch& batch, const std::vector<std::string>& alert_targets) {
  for (const auto& [event, utc_s, time_s] : batch.events) {
    const int64_t id = database.integer("INSERT INTO events VALUES (NULL,?,?,?,?,?,?,?,?) RETURNING id", batch.run_id,
                                        batch.source, utc_s, time_s, Json(event.severity).get<std::string>(),
                                        event.kind, event.message, event.details);
    if (event.severity != Severity::alarm) continue;
    for (const std::string& target : alert_targets)
      database.run("INSERT INTO alert_outbox VALUES (NULL,?,?)", id, target);
  }
}

}  // namespace

const char* name_of(RunState state) { return kStateNames[static_cast<int>(state)]; }

RunState run_state_named(const std::string& name) {
  for (size_t i = 0; i < std::size(kStateNames); ++i) {
    if (name == kStateNames[i]) return static_cast<RunState>(i);
  }
  throw StoreError("a run has the unknown state \"" + name + "\"", true);
}

int64_t create_run(Database& database, const RunRow& run) {
  return database.integer(
      "INSERT INTO runs (name, channel, source, cell, cell_id, cell_definition, rated_ah, series_count, "
      "software_version, created_utc_s, start_at_utc_s, voltage_filter_s, voltage_delay_s) VALUES "
      "(?,?,?,?,?,?,?,?,?,?,?,?,?) RETURNING id",
      run.name, run.channel, run.source, run.cell, run.cell_id, run.cell_definition, run.rated_ah, run.series_count,
      software_version(), run.created_utc_s, run.start_at_utc_s, run.lag.filter_s, run.lag.delay_s);
}

std::optional<RunRow> find_run(Database& database, int64_t run_id) {
  Rows rows = database.query(std::string(kSelectRuns) + "WHERE id = ?", run_id);
  return rows.next() ? std::optional(run_from(rows)) : std::nullopt;
}

RunRow existing_run(Database& database, int64_t run_id, const Place& place) {
  std::optional<RunRow> run = find_run(database, run_id);
  if (!run) throw InputError(place, "there is no run " + std::to_string(run_id));
  return std::move(*run);
}

bool run_exists(Database& database, int64_t run_id) {
  return database.integer("SELECT count(*) FROM runs WHERE id = ?", run_id) > 0;
}

std::vector<RunRow> unfinished_runs(Database& database) {
  std::vector<RunRow> runs;
  Rows rows = database.query(std::string(kSelectRuns) + "WHERE state NOT IN ('completed', 'stopped') ORDER BY id");
  while (rows.next()) runs.push_back(run_from(rows));
  return runs;
}

void add_protocol_version(Database& database, int64_t run_id, const ProtocolVersion& version) {
  const int64_t latest = database.integer("SELECT max(version) FROM protocol_versions WHERE run_id = ?", run_id);
  database.run("INSERT INTO protocol_versions VALUES (?,?,?,?,?,?,?)", run_id, latest + 1, version.utc_s,
               version.protocol, version.parameters, version.files, version.abilities);
}

ProtocolVersion latest_protocol_version(Database& database, int64_t run_id) {
  Rows row = database.query(
      "SELECT utc_s, protocol, parameters, files, abilities FROM protocol_versions WHERE run_id = ? "
      "ORDER BY version DESC LIMIT 1",
      run_id);
  if (!row.next()) return {};
  return {row.real(0), row.text(1), row.text(2), row.text(3), row.text(4)};
}

void write_batch(Database& database, const Batch& batch, const std::vector<std::string>& alert_targets) {
  const int64_t id = batch.run_id;
  append_samples(database, id, batch.samples, batch.progress && is_over(batch.progress->state));
  for (const StepRecord& step : batch.steps) write_step(database, id, step);
  for (const CheckpointRecord& c : batch.checkpoints) {
    database.run("INSERT INTO checkpoints VALUES (?,?,?,?,?,?,?,?,?,?,?,?,?)", id, c.number, c.kind, c.cycle, c.start_s,
                 c.end_s, c.capacity_ah, c.energy_wh, c.resistance_ohm, c.soc_pct, c.temperature_c, to_text(c.points),
                 c.flag);
  }
  write_events(database, batch, alert_targets);
  write_signals(database, id, batch.signals);
  write_estimates(database, id, batch.estimates);
  for (const Gap& gap : batch.gaps) {
    database.run("INSERT INTO gaps VALUES (?,?,?,?,?)", id, gap.start_s, gap.end_s, gap.cause, gap.estimated_ah);
  }
  for (const ClockAnchor& anchor : batch.anchors) {
    database.run("REPLACE INTO clock_anchors VALUES (?,?,?)", id, anchor.time_s, anchor.utc_s);
  }
  if (const std::optional<RunProgress>& progress = batch.progress) {
    database.run("UPDATE runs SET state = ?, reason = ?, cycles = ?, duration_s = ? WHERE id = ?",
                 name_of(progress->state), progress->reason, progress->cycles, progress->duration_s, id);
  }
  if (batch.amendment) add_protocol_version(database, id, *batch.amendment);
  for (const auto& [key, state] : batch.states) save_state(database, key, state);
}

void write_estimates(Database& database, int64_t run_id, const Estimates& estimates) {
  for (const Estimate& e : estimates) {
    database.run("INSERT INTO estimates VALUES (NULL,?,?,?,?,?,?,?,?)", run_id, e.estimator, e.time_s, e.cycle,
                 e.capacity_ah, e.uncertainty_ah, e.note, e.details);
  }
}

void save_state(Database& database, const std::string& key, const std::string& state) {
  database.run("INSERT INTO saved_states VALUES (?1, ?2) ON CONFLICT DO UPDATE SET state = ?2", key, state);
}

std::string saved_state(Database& database, const std::string& key) {
  Rows row = database.query("SELECT state FROM saved_states WHERE key = ?", key);
  return row.next() ? row.text(0) : "";
}

std::vector<StepRecord> read_step_outlines(Database& database, int64_t run_id, int64_t first, int64_t limit) {
  std::vector<StepRecord> steps;
  Rows r = database.query(
      "SELECT number, cycle, checkpoint, type, load, chamber_c, first_sample, start_s, ended_by, start_soc_pct FROM "
      "steps "
      "WHERE run_id = ? AND number >= ? ORDER BY number LIMIT ?",
      run_id, first, limit);
  while (r.next()) {
    steps.push_back({.number = r.integer(0),
                     .cycle = r.integer(1),
                     .checkpoint = r.integer(2),
                     .type = r.text(3),
                     .load = r.text(4),
                     .chamber_c = r.real(5),
                     .first_sample = r.integer(6),
                     .start_s = r.real(7),
                     .ended_by = r.text(8),
                     .start_soc_pct = r.real(9)});
  }
  return steps;
}

std::vector<CheckpointRecord> read_checkpoints(Database& database, int64_t run_id, int64_t first, int64_t limit) {
  std::vector<CheckpointRecord> checkpoints;
  Rows r = database.query(
      "SELECT number, kind, cycle, start_s, end_s, capacity_ah, flag FROM checkpoints WHERE run_id = ? AND number >= ? "
      "ORDER BY number LIMIT ?",
      run_id, first, limit);
  while (r.next()) {
    checkpoints.push_back({.number = r.integer(0),
                           .kind = r.text(1),
                           .cycle = r.integer(2),
                           .start_s = r.real(3),
                           .end_s = r.real(4),
                           .capacity_ah = r.real(5),
                           .flag = r.text(6)});
  }
  return checkpoints;
}

Estimates read_estimates(Database& database, int64_t run_id) {
  Estimates estimates;
  Rows r = database.query(
      "SELECT estimator, time_s, cycle, capacity_ah, uncertainty_ah FROM estimates WHERE run_id = ? ORDER BY time_s, "
      "id",
      run_id);
  while (r.next()) estimates.push_back({r.text(0), r.real(1), r.integer(2), r.real(3), r.real(4)});
  return estimates;
}

}  // namespace cellbench
