#include <sstream>

#include "daemon/store/archive_writer.h"
#include "daemon/store/deletion.h"
#include "daemon/store/restore.h"
#include "daemon/store/samples.h"
#include "daemon/store/schema.h"
#include "tests/daemon/test_bench.h"

using namespace cellbench;

namespace {

std::string archive_of(Store& store, int64_t run_id) {
  std::string bytes;
  for (ArchiveWriter writer(store, run_id); writer.next(bytes);) {
  }
  return bytes;
}

RestoredRun restore(Store& store, const std::string& bytes) {
  std::istringstream file(bytes);
  CheckedArchive archive(file, "the archive");
  return restore_archive(store, archive, 0);
}

int64_t count(Store& store, const std::string& rows) {
  return store.read([&](Database& database) { return database.integer("SELECT count(*) FROM " + rows); });
}

/// In any table, and with its saved states.
int64_t rows_of_run(Store& store, int64_t run_id) {
  int64_t rows = count(store, "saved_states WHERE key LIKE '%/" + std::to_string(run_id) + "'");
  for (const TableShape& table : store.read(tables_of_runs))
    rows += count(store, table.name + " WHERE run_id = " + std::to_string(run_id));
  return rows;
}

int64_t add_run(Store& store, size_t sample_count, const std::string& signal, const std::string& type = "a") {
  Batch batch{.samples = std::vector<Sample>(sample_count, {0, 3, 1}),
              .progress = RunProgress{RunState::completed},
              .signals = {{0, {signal}, {1.5F}}}};
  store.write([&](Database& database) {
    batch.run_id = create_run(database, {.name = signal, .cell = type, .cell_id = "A1", .rated_ah = 3});
    database.run("INSERT OR IGNORE INTO cells VALUES ('A1', ?, ?, '', 0)", type,
                 built_in_cell("ncr18650b").value().definition);
    write_batch(database, batch);
  });
  return batch.run_id;
}

struct TwoStores {
  Scratch here;
  Scratch there;
  Store source{{.folder = here.path(), .survives_power_cut = false}};
  Store target{{.folder = there.path(), .survives_power_cut = false}};
};

}  // namespace

TEST_CASE("archive: no column of a run's tables refers to rows that an archive knows nothing of") {
  const TwoStores t;
  Database database(t.here.path() / Store::kFileName, Database::Access::read);
  const std::set<std::string> followed = {"run_id", "data_id", "set_id"};
  for (const TableShape& table : tables_of_runs(database)) {
    for (const auto& [name, type] : table.columns) {
      INFO(table.name << "." << name << " must be followed in archive_writer.cpp and restore.cpp");
      CHECK((!name.ends_with("_id") || followed.contains(name)));
      CHECK(std::set<std::string>{"INTEGER", "REAL", "TEXT", "BLOB"}.contains(type));
    }
  }
}

TEST_CASE("archive: signals keep their names, and a cell of another type is not taken for the run's") {
  TwoStores t;
  const bool clashes = GENERATE(false, true);
  add_run(t.source, 10, "aux.tab_c");
  add_run(t.target, 10, "bms.soc_pct", clashes ? "b" : "a");
  const RestoredRun restored = restore(t.target, archive_of(t.source, 1));
  CHECK(restored.id == 2);
  CHECK(count(t.target, "signals, signal_sets AS s WHERE s.id = set_id AND run_id = 2 AND names LIKE '%tab_c%'") == 1);
  CHECK(count(t.target, "runs WHERE cell_id = 'A1'") == (clashes ? 1 : 2));
  CHECK(restored.warnings.size() == (clashes ? 1 : 0));
}

TEST_CASE("archive: a changed byte or a cut anywhere is refused") {
  TwoStores t;
  add_run(t.source, 10, "x");
  const std::string bytes = archive_of(t.source, 1);
  for (size_t at = 0; at < bytes.size(); ++at) {
    std::string damaged = bytes;
    damaged[at] ^= 1;
    REQUIRE_THROWS_AS(restore(t.target, damaged), InputError);
    REQUIRE_THROWS_AS(restore(t.target, bytes.substr(0, at)), InputError);
  }
  CHECK(restore(t.target, bytes).id == 1);
  CHECK(count(t.target, "cells") == 1);
}

TEST_CASE("archive: content that makes no sense is refused, though its checksum is right") {
  const auto [change, complaint] = GENERATE(table<std::string, std::string>(
      {{"UPDATE runs SET sample_count = 9", "9 samples should be there"},
       {"UPDATE runs SET rated_ah = -1", "impossible"},
       {"UPDATE runs SET state = 'dancing'", "unknown state"},
       {"UPDATE runs SET cycles = 'many'", "runs.cycles is not INTEGER"},
       {"UPDATE sample_data SET data = zeroblob(40) WHERE id = 2", "sample 4096: a block of samples is damaged"},
       {"DELETE FROM sample_blocks WHERE first_sample = 0", "missing"},
       {"UPDATE signals SET float_values = zeroblob(3)", "signals"},
       {"UPDATE signal_sets SET names = '[1]'", "no name"},
       {"UPDATE cells SET definition = '{}'", "its cell"},
       {"INSERT INTO events VALUES (NULL, 1, '', 0, 0, 'info', '', '', '{')", "events.details is not JSON"},
       {"INSERT INTO saved_states VALUES ('diagnosis/1', printf('%.*c%.*c', 99999, '[', 99999, ']'))", "not JSON"},
       {"CREATE TABLE extra (run_id INTEGER)", "does not belong"},
       {"PRAGMA user_version = 99", "upgrade cellbench"}}));
  TwoStores t;
  add_run(t.source, 5000, "x");
  t.source.write([sql = change](Database& database) { database.run_script(sql); });
  CHECK_THROWS_WITH(restore(t.target, archive_of(t.source, 1)), Says(complaint));
  CHECK(count(t.target, "sqlite_sequence") == 0);
}

TEST_CASE("archive: a restore that fails half way leaves nothing") {
  TwoStores t;
  add_run(t.source, 9000, "x");
  t.target.write([](Database& database) {
    database.run("CREATE TRIGGER full BEFORE INSERT ON events BEGIN SELECT RAISE(ABORT, 'disk full'); END");
  });
  CHECK_THROWS_WITH(restore(t.target, archive_of(t.source, 1)), Says("disk full"));
  CHECK(rows_of_run(t.target, 1) == 0);
  for (const char* table : {"runs", "sample_data", "discarded_runs", "cells"}) CHECK(count(t.target, table) == 0);
}

TEST_CASE("archive: a live run is restored as stopped, and its estimates are not made again") {
  TestBench t;
  t.start("alone", R"({"checkpoint": "capacity"}, {"repeat": 9, "steps": ["Charge at 0.5C until 4.2 V",
      "Hold at 4.2 V until 65 mA", {"profile": "us06", "vehicle": "tesla-model-3", "until": "2.5 V"}]})");
  t.pass(90000);
  REQUIRE(t.status("alone").state == "running");
  const Json estimates = t.table("estimates", 1);
  REQUIRE(!estimates.empty());
  const RestoredRun restored = restore(t.store, archive_of(t.store, 1));
  Analyst analyst(t.store, t.bench.journal(), kUnlimited);
  analyst.notify(restored.id, true);
  analyst.catch_up();
  t.bench.journal().flush();
  CHECK(t.table("estimates", restored.id).size() == estimates.size());
  CHECK(t.store.read(unfinished_runs).size() == 1);
  CHECK(count(t.store, "saved_states WHERE key = 'run/2'") == 0);
  CHECK(count(t.store, "events WHERE kind = 'analysis_failed'") == 0);
}

TEST_CASE("deletion: a sweep that is cut short is finished at the next start, and spares all else") {
  TestBench t;
  for (int run = 0; run < 3; ++run) add_run(t.store, run == 1 ? 300 * kSamplesPerBlock : 5000, "x");
  t.store.write([](Database& database) {
    save_state(database, "channel/2", "{}");
    save_state(database, "run/2", "{}");
    database.run_script("CREATE TABLE later (run_id INTEGER, n INTEGER); INSERT INTO later VALUES (2, 0), (3, 0)");
  });
  discard_run(t.store, 2, 0);
  REQUIRE(sweep_some(t.store, 2));
  REQUIRE(count(t.store, "sample_blocks WHERE run_id = 2") > 0);
  Analyst(t.store, t.bench.journal(), kUnlimited).catch_up();
  CHECK(rows_of_run(t.store, 2) == 1);
  CHECK(count(t.store, "saved_states WHERE key = 'channel/2'") == 1);
  CHECK(count(t.store, "later") == 1);
  CHECK(count(t.store, "sample_data") == 4);
  CHECK(count(t.store, "discarded_runs") == 0);
  for (const int64_t id : {1, 3}) t.store.read([id](Database& database) { verify_samples(database, id); });
  CHECK(add_run(t.store, 1, "x") == 4);
}

TEST_CASE("deletion: the analysis lets go of a run that it was working on") {
  TestBench t;
  t.start("alone", R"("Rest for 100 h")");
  t.pass(1000);
  CHECK_THROWS_WITH(discard_run(t.store, 1, 0), Says("run 1 is running"));
  Analyst analyst(t.store, t.bench.journal(), kUnlimited);
  analyst.catch_up();
  t.bench.command({.kind = Command::Kind::stop, .run_id = 1});
  t.pass(100);
  discard_run(t.store, 1, 0);
  sweep(t.store, 1);
  // What a write that was under way leaves behind.
  t.store.write([](Database& database) { write_estimates(database, 1, {{"late"}}); });
  analyst.notify(1, true);
  analyst.catch_up();
  t.pass(100);
  CHECK(rows_of_run(t.store, 1) == 0);
  CHECK(count(t.store, "events WHERE kind = 'analysis_failed'") == 0);
  CHECK(count(t.store, "events WHERE kind = 'run_deleted'") == 1);
}
