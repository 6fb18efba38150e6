// export, backup and verify. None of them writes to the data folder, so they work beside a running daemon.
#include <fmt/format.h>

#include "core/errors.h"
#include "daemon/cli/inputs.h"
#include "daemon/store/export.h"
#include "daemon/store/runs.h"
#include "daemon/store/samples.h"
#include "daemon/store/signals.h"
#include "formats/csv_writer.h"

namespace cellbench {
namespace {

Store::Options for_reading(const Arguments& arguments) {
  return {.folder = arguments.data, .access = Database::Access::read};
}

void print_signals(Store& store, const Arguments& arguments) {
  std::string lines = "time_s,signal,value\n";
  SignalQuery query{arguments.from_s, arguments.to_s};
  while (!lines.empty() && print_piece(lines)) {
    lines.clear();
    for (const auto& [id, record] :
         store.read([&](Database& database) { return read_signals(database, arguments.run_id, query); })) {
      query.after_id = id;
      for (size_t i = 0; i < record.names.size(); ++i) {
        lines += fmt::format("{:.3f},", record.time_s);
        append_csv_text(lines, record.names[i]);
        lines += std::isfinite(record.values[i]) ? fmt::format(",{}\n", record.values[i]) : ",\n";
      }
    }
  }
}

}  // namespace

int export_command(const Arguments& arguments) {
  Store store(for_reading(arguments));
  load_run(store, arguments.run_id);
  if (arguments.signals) {
    print_signals(store, arguments);
    return 0;
  }
  BdfExport samples(store, arguments.run_id, arguments.from_s, arguments.to_s);
  for (std::string piece; samples.next(piece) && print_piece(piece);) piece.clear();
  return 0;
}

int backup_command(const Arguments& arguments) {
  Store(for_reading(arguments)).back_up(arguments.file);
  fmt::print("Copied to {}. To restore it, name it {} in an empty data folder.\n", arguments.file, Store::kFileName);
  return 0;
}

int verify_command(const Arguments& arguments) {
  Store store(for_reading(arguments));
  Problems problems;
  int64_t samples = 0;
  try {
    store.read([&](Database& database) {
      for (Rows check = database.query("PRAGMA integrity_check"); check.next();) {
        if (check.text(0) != "ok") problems.add({{arguments.data}, check.text(0)});
      }
      for (Rows runs = database.query("SELECT id, sample_count FROM runs"); runs.next();) {
        samples += runs.integer(1);
        try {
          verify_samples(database, runs.integer(0));
        } catch (const StoreError& error) {
          problems.add({{}, error.what()});
        }
      }
    });
  } catch (const StoreError& error) {
    problems.add({{arguments.data}, error.what()});
  }
  problems.throw_if_any();
  fmt::print("The database and its {} samples are sound.\n", samples);
  return 0;
}

}  // namespace cellbench
