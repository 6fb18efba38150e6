#include "daemon/store/restore.h"

#include <fmt/format.h>

#include "core/errors.h"
#include "daemon/store/deletion.h"
#include "daemon/store/sample_codec.h"
#include "daemon/store/samples.h"
#include "daemon/store/schema.h"

namespace cellbench {
namespace {

constexpr size_t kBytesAtOnce = 1U << 19U;
/// What a row counts for, however short it is. A block counts for the work of summing it up.
constexpr size_t kRowBytes = 256;
/// Above the space at which runs pause by default.
constexpr double kSpareBytes = 3e8;

/// An estimator's memory is not taken from a file, so the estimates stay as they were archived.
constexpr const char* kFinishedAnalysis =
    R"({"format":1,"finished":true,"step":0,"step_begun":false,"checkpoint":0,"next_sample":0,"latest_ah":{},)"
    R"("estimators":{}})";

SqlValue integer_value(int64_t number) { return {.type = SqlValue::Type::integer, .integer = number}; }

class Restorer {
 public:
  Restorer(Store& store, CheckedArchive& archive) : store_(store), from_(archive.database()), run_(archive.run()) {}

  RestoredRun restored;

  /// Ids are never given out twice, so this one stays free while the run has no row.
  void reserve_id() {
    store_.write([this](Database& database) {
      const int64_t id = create_run(database, {});
      database.run("DELETE FROM runs WHERE id = ?", id);
      database.run("INSERT INTO discarded_runs VALUES (?)", id);
      restored.id = id;
    });
  }

  void copy_records() {
    Rows blocks = from_.query(
        "SELECT first_sample, data FROM sample_blocks JOIN sample_data ON id = data_id ORDER BY run_id, first_sample");
    in_pieces(blocks, [&](Database& database) {
      add_block(database, restored.id, blocks.integer(0), blocks.bytes(1), current_exponent_for(run_.rated_ah));
      return blocks.bytes(1).size() + size_t{kSamplesPerBlock};
    });
    for (const TableShape& table : tables_of_runs(from_)) {
      if (table.name != "sample_blocks") copy_table(table);
    }
  }

  void publish(Database& database, double utc_s) {
    const int64_t id = restored.id;
    const TableShape runs = table_shape(from_, "runs");
    for (Rows run = from_.query("SELECT * FROM runs"); run.next();) {
      std::vector<SqlValue> row = run.values();
      row[0] = integer_value(id);
      database.run_with(runs.insert_sql(), row);
    }
    register_cell(database);
    copy_states(database);
    RunProgress progress = run_.progress;
    if (!is_over(progress.state)) {
      progress.reason = fmt::format("it was archived while {}", name_of(progress.state));
      progress.state = RunState::stopped;
      restored.warnings.push_back(progress.reason + ", and is restored as stopped");
    }
    warn_if_repeated(database);
    Batch batch{.run_id = id, .progress = progress};
    batch.events.push_back(
        {{"run_restored", fmt::format("an operator restored this run, which was run {} in its archive", run_.id)},
         utc_s});
    for (const std::string& warning : restored.warnings)
      batch.events.push_back({{"run_restored", warning, Severity::warning}, utc_s});
    write_batch(database, batch);
    database.run("DELETE FROM discarded_runs WHERE id = ?", id);
  }

 private:
  /// `copy` writes the current row, and returns its size.
  template <class Copy>
  void in_pieces(Rows& rows, Copy copy) {
    for (bool more = rows.next(); more;) {
      write_and_give_way(store_, [&](Database& database) {
        for (size_t bytes = 0; more && bytes < kBytesAtOnce; more = rows.next()) bytes += copy(database);
      });
    }
  }

  void copy_table(const TableShape& table) {
    const std::string insert_sql = table.insert_sql();
    Rows rows = from_.query(fmt::format("SELECT * FROM {} ORDER BY {}", table.name, table.key));
    in_pieces(rows, [&](Database& database) {
      std::vector<SqlValue> row = rows.values();
      size_t bytes = kRowBytes;
      for (size_t i = 0; i < row.size(); ++i) {
        const std::string& column = table.columns[i].name;
        if (column == "run_id") row[i] = integer_value(restored.id);
        if (column == "set_id") row[i] = integer_value(signal_set_here(database, row[i].integer));
        if (table.is_numbered && column == table.key) row[i] = {};
        bytes += row[i].bytes.size();
      }
      database.run_with(insert_sql, row);
      return bytes;
    });
  }

  int64_t signal_set_here(Database& database, int64_t archived_id) {
    Rows set = from_.query("SELECT names FROM signal_sets WHERE id = ?", archived_id);
    const std::string names = set.next() ? set.text(0) : "";
    database.run("INSERT OR IGNORE INTO signal_sets (names) VALUES (?)", names);
    return database.integer("SELECT id FROM signal_sets WHERE names = ?", names);
  }

  /// The other may be its original, or an earlier restore.
  void warn_if_repeated(Database& database) {
    const int64_t other_id = database.integer(
        "SELECT min(other.id) FROM runs AS own JOIN runs AS other USING (created_utc_s, channel, source, name) "
        "WHERE own.id = ?1 AND other.id != ?1",
        restored.id);
    if (other_id == 0) return;
    restored.warnings.push_back(
        fmt::format("this run was here already, as run {}; delete one to keep a single copy", other_id));
  }

  /// A cell that this rack knows stays as it is.
  void register_cell(Database& database) {
    Rows here = database.query("SELECT type FROM cells WHERE id = ?", run_.cell_id);
    if (!here.next()) {
      for (Rows cell = from_.query("SELECT * FROM cells"); cell.next();)
        database.run_with(table_shape(from_, "cells").insert_sql(), cell.values());
    } else if (here.text(0) != run_.cell) {
      database.run("UPDATE runs SET cell_id = '' WHERE id = ?", restored.id);
      restored.warnings.push_back(
          fmt::format("its cell \"{}\" is a {}, but here that id names a {}, so the run has no "
                      "cell id",
                      run_.cell_id, run_.cell, here.text(0)));
    }
  }

  /// A part of the analysis that had not begun is done here. Diagnosis goes on, as it writes nothing twice.
  void copy_states(Database& database) {
    if (!saved_state(from_, fmt::format("analysis/{}", run_.id)).empty())
      save_state(database, fmt::format("analysis/{}", restored.id), kFinishedAnalysis);
    if (const std::string state = saved_state(from_, fmt::format("diagnosis/{}", run_.id)); !state.empty())
      save_state(database, fmt::format("diagnosis/{}", restored.id), state);
  }

  Store& store_;
  Database& from_;
  const RunRow& run_;
};

}  // namespace

RestoredRun restore_archive(Store& store, CheckedArchive& archive, double utc_s) {
  const auto free_bytes = static_cast<double>(std::filesystem::space(store.folder()).available);
  const double needed_bytes = 2 * static_cast<double>(archive.size_bytes()) + kSpareBytes;
  if (free_bytes < needed_bytes) {
    throw InputError({store.folder()}, fmt::format("restoring needs {:.0f} MB free, and there are {:.0f} MB",
                                                   needed_bytes / 1e6, free_bytes / 1e6));
  }
  Restorer restorer(store, archive);
  restorer.reserve_id();
  try {
    restorer.copy_records();
    store.write([&](Database& database) { restorer.publish(database, utc_s); });
  } catch (...) {
    sweep(store, restorer.restored.id);
    throw;
  }
  return restorer.restored;
}

}  // namespace cellbench
