// What a run has recorded.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/run_reading.h"
#include "daemon/store/export.h"
#include "daemon/store/signals.h"
#include "daemon/store/spectra.h"
#include "daemon/views/listings.h"
#include "daemon/views/run_marks.h"
#include "estimators/eis/comparison.h"

namespace cellbench {
namespace {

Response export_run(Bench& bench, const Call& call) {
  const int64_t id = existing_run_id(bench, call);
  BdfExport samples(bench.store(), id, call.number("from_s", -kUnlimited), call.number("to_s", kUnlimited));
  return {.content_type = "text/csv; charset=utf-8",
          .headers = {{"Content-Disposition", fmt::format("attachment; filename=\"run-{}.bdf.csv\"", id)}},
          .stream = [samples](std::string& out) mutable { return samples.next(out); }};
}

Json events(Database& database, int64_t id, const Call& call) {
  static const std::string filters[] = {"run_id = ?1", fmt::format("run_id = ?1 AND kind = '{}'", kOperatorNote),
                                        "run_id = ?1 AND severity != 'info'"};
  const std::string& filter = filters[call.choice("show", {"all", "notes", "problems"})];
  return list_rows(database, kEventListing, filter.c_str(), std::to_string(id), call.page());
}

Json spectra(Database& database, int64_t id, const Call& call) {
  Json list = Json::array();
  for (const OnlineSpectrum& spectrum : read_online_spectra(database, id, call.number("after", -kUnlimited),
                                                            static_cast<int64_t>(call.number("limit", 100, 1, 1000)))) {
    list.push_back(describe(spectrum));
  }
  return list;
}

Json signals(Database& database, int64_t id, const Call& call) {
  const SignalQuery query{call.number("from_s", -kUnlimited), call.number("to_s", kUnlimited),
                          static_cast<int64_t>(call.number("after", 0, 0, 1e15)),
                          static_cast<int64_t>(call.number("limit", 1000, 1, 5000))};
  Json list = Json::array();
  for (const auto& [record_id, record] : read_signals(database, id, query)) {
    Json values = Json::object();
    // By way of its shortest digits, or 3.7 would come out as 3.700000047683716.
    for (size_t i = 0; i < record.names.size(); ++i) {
      values[record.names[i]] = parse_number(fmt::format("{}", record.values[i])).value_or(kUnknown);
    }
    list.push_back({{"id", record_id}, {"time_s", record.time_s}, {"values", std::move(values)}});
  }
  return list;
}

}  // namespace

void add_result_routes(Api& api) {
  Bench& bench = api.bench;
  for (const std::string table : {"steps", "cycles", "checkpoints", "estimates", "dva", "gaps", "protocols"}) {
    api.add("GET /runs/{id}/" + table, Role::viewer,
            reading_run(bench, [table](Database& database, int64_t id, const Call& call) {
              return list_of_run(database, table, id, call.page());
            }));
  }
  api.add("GET /runs/{id}/validation", Role::viewer,
          reading_run(bench,
                      [](Database& database, int64_t id, const Call&) { return describe_validation(database, id); }));
  api.add("GET /runs/{id}/events", Role::viewer, reading_run(bench, events));
  api.add("GET /runs/{id}/spectra", Role::viewer, reading_run(bench, spectra));
  api.add("GET /runs/{id}/signals", Role::viewer, reading_run(bench, signals));
  api.add("GET /runs/{id}/export", Role::viewer, [&](const Call& call) { return export_run(bench, call); });
}

}  // namespace cellbench
