// What a run has recorded.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/http/run_lookup.h"
#include "daemon/store/export.h"
#include "daemon/store/samples.h"
#include "daemon/store/signals.h"
#include "daemon/store/spectra.h"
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

Json series(Database& database, int64_t id, const Call& call) {
  const double end_s = find_run(database, id).value().progress.duration_s + 1e-6;
  const double to_s = call.number("to_s", end_s, -1e12, 1e12);
  const double from_s = call.number("from_s", std::max(0.0, to_s - call.number("last_s", kUnlimited, 0)), -1e12, to_s);
  const auto envelopes =
      read_envelopes(database, id, from_s, to_s, static_cast<int>(call.number("points", 1000, 1, 4000)));
  Json result = {{"from_s", from_s}, {"to_s", to_s}, {"time_s", Json::array()}};
  for (const Envelope& envelope : envelopes) result["time_s"].push_back(envelope.time_s);
  static constexpr const char* kColumns[] = {"voltage_v", "current_a", "temperature_c", "ambient_c"};
  for (size_t column = 0; column < std::size(kColumns); ++column) {
    Json lows = Json::array();
    Json highs = Json::array();
    for (const Envelope& envelope : envelopes) {
      lows.push_back(envelope.min[column]);
      highs.push_back(envelope.max[column]);
    }
    result[kColumns[column]] = {{"min", std::move(lows)}, {"max", std::move(highs)}};
  }
  return result;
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
  const auto reading = [&bench](auto describe) {
    return [&bench, describe](const Call& call) {
      const int64_t id = existing_run_id(bench, call);
      return json_response(bench.store().read([&](Database& database) { return describe(database, id, call); }));
    };
  };
  for (const std::string table :
       {"steps", "cycles", "checkpoints", "estimates", "dva", "events", "gaps", "protocols"}) {
    api.add("GET /runs/{id}/" + table, Role::viewer, reading([table](Database& database, int64_t id, const Call& call) {
              return list_of_run(database, table, id, call.page());
            }));
  }
  api.add("GET /runs/{id}/validation", Role::viewer,
          reading([](Database& database, int64_t id, const Call&) { return describe_validation(database, id); }));
  api.add("GET /runs/{id}/series", Role::viewer, reading(series));
  api.add("GET /runs/{id}/spectra", Role::viewer, reading(spectra));
  api.add("GET /runs/{id}/signals", Role::viewer, reading(signals));
  api.add("GET /runs/{id}/export", Role::viewer, [&](const Call& call) { return export_run(bench, call); });
}

}  // namespace cellbench
