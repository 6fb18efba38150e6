// table and report. Neither writes to the data folder, so they work beside a running daemon.
#include <fmt/format.h>

#include "core/clock.h"
#include "core/text.h"
#include "daemon/cli/flags.h"
#include "daemon/cli/inputs.h"
#include "daemon/report/report.h"
#include "daemon/report/table_export.h"
#include "daemon/store/runs.h"
#include "formats/replace_file.h"

namespace cellbench {
namespace {

struct ReportArguments {
  int64_t run_id = 0;
  std::string data;
  std::string table;
  std::string out;
  EndOfLifeThreshold end_of_life;
};

std::vector<std::string> table_names() {
  std::vector<std::string> names;
  for (const ExportedTable& table : exported_tables()) names.push_back(table.name);
  return names;
}

int table_command(const ReportArguments& arguments) {
  const ExportedTable& table = exported_tables()[flag_value("TABLE", arguments.table).as_choice(table_names())];
  Store store({.folder = arguments.data, .access = Database::Access::read});
  load_run(store, arguments.run_id);
  TableExport lines(store, arguments.run_id, table);
  for (std::string piece; lines.next(piece) && print_piece(piece);) piece.clear();
  return 0;
}

int report_command(const ReportArguments& arguments) {
  Store store({.folder = arguments.data, .access = Database::Access::read});
  load_run(store, arguments.run_id);
  std::error_code absent;
  if (std::filesystem::equivalent(arguments.out, store.folder() / Store::kFileName, absent))
    throw InputError({arguments.out}, "this is the database itself", "Give the report a file of its own.");
  const std::string html = store.read([&](Database& database) {
    return html_report(database, arguments.run_id, arguments.end_of_life, SystemClock().utc_s());
  });
  if (arguments.out.empty()) {
    print_piece(html);
  } else {
    replace_file(arguments.out, html);
  }
  return 0;
}

}  // namespace

void add_report_commands(Subcommand root) {
  static ReportArguments a;
  const auto of_run = [](Subcommand command) {
    command.integer("RUN_ID", a.run_id, 0, 1e15).required();
    command.data(a.data).required();
    return command;
  };
  of_run(root.add("table", "Print one of a run's tables as CSV", table_command, a))
      .text("TABLE", a.table, join(table_names()))
      .required();

  const Subcommand report = of_run(root.add("report", "Write a run's report as one HTML file", report_command, a));
  report.text("--out", a.out, "By default, standard output").takes("FILE");
  report.number("--end-of-life-pct", a.end_of_life.pct, 1, 150, "For the remaining life").shows_default();
  report.toggle("--of-initial", a.end_of_life.of_initial, "That is of the first measured capacity, not the rated one");
}

}  // namespace cellbench
