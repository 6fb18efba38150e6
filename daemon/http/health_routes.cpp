// A run's health, impedance and differential voltage.

#include "core/json.h"
#include "daemon/http/run_reading.h"
#include "daemon/views/fade_report.h"
#include "daemon/views/health_report.h"
#include "daemon/views/impedance_report.h"

namespace cellbench {
namespace {

Json health(Database& database, int64_t id, const Call& call) {
  return describe_health(database, id, end_of_life_from(call));
}

Json fade(Database& database, int64_t id, const Call& call) {
  return describe_fade(database, id, static_cast<size_t>(call.number("points", 500, 4, 4000)), call.text("estimator"));
}

/// Few at a time, because each is fitted when it is first asked for.
Json impedance(Database& database, int64_t id, const Call& call) {
  return describe_impedance(database, id, static_cast<int64_t>(call.number("after", 0, 0, 1e15)),
                            static_cast<int64_t>(call.number("limit", 50, 1, 200)),
                            static_cast<ImpedanceDetail>(call.choice("detail", {"figures", "curves"})));
}

Json loads(Database& database, int64_t id, const Call& call) {
  static constexpr Listing kLoads = {
      "step",
      "step, cycle, text, start_s, end_s, windows FROM (SELECT run_id, number AS step, cycle, text, start_s, end_s, "
      "(SELECT count(*) FROM online_spectra o WHERE "
      "o.run_id = s.run_id AND o.start_s >= s.start_s AND o.start_s < s.end_s) AS windows FROM steps s "
      "WHERE type = 'profile')"};
  return list_rows(database, kLoads, "run_id = ?1 AND windows > 0", std::to_string(id), call.page());
}

Json peaks(Database& database, int64_t id, const Call& call) {
  static constexpr Listing kPeaks = {
      "step",
      "step, cycle, nullif(checkpoint, 0) AS checkpoint, start_s, peak_soc_pct, json_extract(result, '$.from_soc_pct') "
      "AS from_soc_pct, json_extract(result, '$.to_soc_pct') AS to_soc_pct, json_extract(result, '$.curves') != '{}' "
      "AS 'has_curves:bool' FROM dva"};
  return list_rows(database, kPeaks, "run_id = ?1", std::to_string(id), call.page());
}

Response health_of_all(Bench& bench, const Call& call) {
  Page page = call.page(true);
  page.limit = static_cast<int64_t>(call.number("limit", 100, 1, 500));
  const EndOfLifeThreshold threshold = end_of_life_from(call);
  return json_response(bench.store().read([&](Database& database) { return list_health(database, page, threshold); }));
}

}  // namespace

EndOfLifeThreshold end_of_life_from(const Call& call) {
  EndOfLifeThreshold threshold;
  threshold.pct = call.number("end_of_life_pct", threshold.pct, 1, 150);
  threshold.of_initial = call.choice("of", {"rated", "initial"}) == 1;
  return threshold;
}

void add_health_routes(Api& api) {
  Bench& bench = api.bench;
  api.add("GET /runs/{id}/health", Role::viewer, reading_run(bench, health));
  api.add("GET /runs/{id}/fade", Role::viewer, reading_run(bench, fade));
  api.add("GET /runs/{id}/impedance", Role::viewer, reading_run(bench, impedance));
  api.add("GET /runs/{id}/spectra/loads", Role::viewer, reading_run(bench, loads));
  api.add("GET /runs/{id}/dva/peaks", Role::viewer, reading_run(bench, peaks));
  api.add("GET /health", Role::viewer, [&](const Call& call) { return health_of_all(bench, call); });
}

}  // namespace cellbench
