#include "daemon/store/deletion.h"

#include <fmt/format.h>

#include <thread>

#include "core/errors.h"
#include "daemon/store/runs.h"
#include "daemon/store/schema.h"

namespace cellbench {
namespace {

constexpr int64_t kBlocksAtOnce = 128;
constexpr int64_t kRowsAtOnce = 2000;
constexpr int64_t kIncrementalVacuum = 2;
constexpr const char* kVacuumSome = "PRAGMA incremental_vacuum(1024)";

bool changed(Database& database) { return database.integer("SELECT changes()") > 0; }

bool can_shrink(Database& database) { return database.integer("PRAGMA auto_vacuum") == kIncrementalVacuum; }

/// The newest first: they lie towards the end of the file, so few pages have to move into the holes.
bool delete_some_blocks(Database& database, int64_t run_id) {
  const int64_t first = database.integer(
      "SELECT first_sample FROM sample_blocks WHERE run_id = ? ORDER BY first_sample DESC LIMIT 1 OFFSET ?", run_id,
      kBlocksAtOnce);
  database.run(
      "DELETE FROM sample_data WHERE id IN (SELECT data_id FROM sample_blocks WHERE run_id = ? AND first_sample >= ?)",
      run_id, first);
  database.run("DELETE FROM sample_blocks WHERE run_id = ? AND first_sample >= ?", run_id, first);
  return changed(database);
}

bool delete_some_rows(Database& database, int64_t run_id) {
  bool any = false;
  for (const TableShape& table : tables_of_runs(database)) {
    database.run(fmt::format("DELETE FROM {0} WHERE ({1}) IN (SELECT {1} FROM {0} WHERE run_id = ? LIMIT ?)",
                             table.name, table.key),
                 run_id, kRowsAtOnce);
    any |= changed(database);
  }
  return any;
}

}  // namespace

void check_deletable(Database& database, int64_t run_id) {
  const RunRow run = existing_run(database, run_id);
  if (is_over(run.progress.state)) return;
  throw InputError({}, fmt::format("run {} is {}", run_id, name_of(run.progress.state)),
                   "Stop it first: only a completed or stopped run can be deleted.");
}

void discard_run(Store& store, int64_t run_id, double utc_s) {
  store.write([&](Database& database) {
    check_deletable(database, run_id);
    const RunRow run = find_run(database, run_id).value();
    database.run("DELETE FROM runs WHERE id = ?", run_id);
    database.run("INSERT INTO discarded_runs VALUES (?)", run_id);
    database.run("DELETE FROM alert_outbox WHERE (SELECT run_id FROM events WHERE events.id = event_id) = ?", run_id);
    const std::string message =
        fmt::format("an operator deleted run {}, \"{}\", with its {} samples", run_id, run.name, run.sample_count);
    write_batch(database, {.events = {{{"run_deleted", message, Severity::warning}, utc_s}}});
  });
}

std::vector<int64_t> discarded_runs(Database& database) {
  std::vector<int64_t> ids;
  for (Rows rows = database.query("SELECT id FROM discarded_runs"); rows.next();) ids.push_back(rows.integer(0));
  return ids;
}

bool sweep_some(Store& store, int64_t run_id) {
  bool more = false;
  write_and_give_way(store, [&](Database& database) {
    // Events of the daemon itself have the id 0.
    if (run_id <= 0 || run_exists(database, run_id)) return;
    more = delete_some_blocks(database, run_id) || delete_some_rows(database, run_id);
    database.run(kVacuumSome);
    more = more || (can_shrink(database) && database.integer("PRAGMA freelist_count") > 0);
    if (more) return;
    database.run("DELETE FROM saved_states WHERE key GLOB '*/' || ? AND key NOT GLOB 'channel/*'", run_id);
    database.run("DELETE FROM discarded_runs WHERE id = ?", run_id);
    database.run(kVacuumSome);
  });
  if (!more) store.settle();
  return more;
}

void sweep(Store& store, int64_t run_id) {
  while (sweep_some(store, run_id)) {
  }
}

int64_t database_bytes(Store& store) {
  return store.read(
      [](Database& database) { return database.integer("PRAGMA page_count") * database.integer("PRAGMA page_size"); });
}

bool gives_space_back(Store& store) { return store.read(can_shrink); }

void write_and_give_way(Store& store, const std::function<void(Database&)>& work) {
  store.write(work);
  // A mutex is not fair: a thread that takes it again at once can keep the others out for good.
  std::this_thread::sleep_for(std::chrono::milliseconds(2));
}

}  // namespace cellbench
