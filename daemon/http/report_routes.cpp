// A run's tables as CSV, and its report.
#include <fmt/format.h>

#include "daemon/http/run_lookup.h"
#include "daemon/report/html_page.h"
#include "daemon/report/report.h"
#include "daemon/report/table_export.h"

namespace cellbench {
namespace {

Response table_of_run(Bench& bench, const Call& call, const ExportedTable& table) {
  const int64_t id = existing_run_id(bench, call);
  return {
      .content_type = "text/csv; charset=utf-8",
      .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"run-{}-{}.csv\"", id, table.name)}},
      .stream = [lines = TableExport(bench.store(), id, table)](std::string& out) mutable { return lines.next(out); }};
}

Response report_of_run(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  const EndOfLifeThreshold threshold = end_of_life_from(call);
  return {.content_type = "text/html; charset=utf-8",
          .body = bench.store().read(
              [&](Database& database) { return html_report(database, id, threshold, bench.clock().utc_s()); }),
          .headers = {{"Content-Disposition", fmt::format("inline; filename=\"run-{}-report.html\"", id)}},
          .content_policy = kReportContentPolicy};
}

}  // namespace

void add_report_routes(Api& api) {
  Bench& bench = api.bench;
  for (const ExportedTable& table : exported_tables()) {
    api.add("GET /runs/{id}/" + table.name + ".csv", Role::viewer,
            [&bench, &table](const Call& call) { return table_of_run(bench, call, table); });
  }
  api.add("GET /runs/{id}/report", Role::viewer, [&bench](const Call& call) { return report_of_run(bench, call); });
}

}  // namespace cellbench
