#include "daemon/views/reports.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/store/runs.h"
#include "daemon/views/listings.h"
#include "estimators/scoring/scoring.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

const std::map<std::string, Listing>& run_tables() {
  static const std::string estimates = fmt::format(
      "id, estimator, time_s, cycle, capacity_ah, 100 * capacity_ah / (SELECT rated_ah FROM runs WHERE "
      "runs.id = run_id) AS soh_pct, uncertainty_ah, capacity_ah - {0} * uncertainty_ah AS low_ah, "
      "capacity_ah + {0} * uncertainty_ah AS high_ah, note, details AS 'details:json' FROM estimates",
      kDeviationsFor90Pct);
  static const std::map<std::string, Listing> tables = {
      {"events", kEventListing},
      {"steps",
       {"number",
        "number, cycle, in_cycle AS 'in_cycle:bool', nullif(checkpoint, 0) AS checkpoint, type, text, path, "
        "chamber_c, start_s, end_s, duration_s, charge_ah, discharge_ah, charge_wh, discharge_wh, gap_ah, "
        "clamped_wh, distance_km, start_voltage_v, end_voltage_v, max_temperature_c, start_soc_pct, ended_by, "
        "interrupted AS 'interrupted:bool' FROM steps"}},
      {"cycles",
       {"cycle",
        "cycle, start_s, end_s, duration_s, charge_ah, discharge_ah, charge_wh, discharge_wh, "
        "coulombic_efficiency, energy_efficiency, gap_ah, max_temperature_c, "
        "interrupted AS 'interrupted:bool' FROM cycles"}},
      {"checkpoints",
       {"number",
        "number, kind, cycle, start_s, end_s, capacity_ah, 100 * capacity_ah / (SELECT rated_ah FROM "
        "runs WHERE runs.id = run_id) AS soh_pct, energy_wh, resistance_ohm, soc_pct, temperature_c, "
        "points AS 'points:json', flag FROM checkpoints"}},
      {"estimates", {"id", estimates.c_str()}},
      {"dva",
       {"step",
        "step, cycle, nullif(checkpoint, 0) AS checkpoint, start_s, peak_soc_pct, result AS 'result:json' FROM dva"}},
      {"gaps", {"rowid", "rowid AS id, start_s, end_s, cause, estimated_ah FROM gaps"}},
      {"protocols",
       {"version",
        "version, utc_s, protocol AS 'protocol:json', protocol AS protocol_text, parameters AS 'parameters:json', "
        "files AS "
        "'files:json', (SELECT cell_definition FROM runs WHERE runs.id = run_id) AS 'cell:json' "
        "FROM protocol_versions"}},
  };
  return tables;
}

/// `filter` is one of this file's own constants, and uses ?1.
template <class Value>
Json list(Database& database, const Listing& listing, const char* filter, const Value& value, const Page& page) {
  const int64_t after = page.after < 0 && page.descending ? std::numeric_limits<int64_t>::max() : page.after;
  const std::string sql = fmt::format("SELECT {0} WHERE ({1}) AND {2} {3} ?2 ORDER BY {2} {4} LIMIT ?3", listing.select,
                                      filter, listing.key, page.descending ? "<" : ">", page.descending ? "DESC" : "");
  return database.query(sql, value, after, page.limit).to_json();
}

Json describe(const ErrorSummary& error_ah, double rated_ah) {
  const double points = 100 / rated_ah;
  return {{"count", error_ah.count},
          {"mae_ah", error_ah.mae},
          {"max_ah", error_ah.max},
          {"rmse_ah", error_ah.rmse},
          {"mae_pct", error_ah.mae * points},
          {"max_pct", error_ah.max * points},
          {"rmse_pct", error_ah.rmse * points},
          {"mape_pct", error_ah.mape_pct}};
}

}  // namespace

Json list_rows(Database& database, const Listing& listing, const char* filter, const std::string& value,
               const Page& page) {
  return list(database, listing, filter, value, page);
}

Json describe_run(Database& database, int64_t run_id) {
  const Json runs = list(database, kRunListing, "id = ?1", run_id, {});
  return runs.empty() ? Json() : runs[0];
}

Json list_runs(Database& database, const Page& page, const std::string& cell_id) {
  return list(database, kRunListing, "?1 = '' OR cell_id = ?1", cell_id, page);
}

Json list_of_run(Database& database, const std::string& table, int64_t run_id, const Page& page) {
  Json rows = list(database, run_tables().at(table), "run_id = ?1", run_id, page);
  if (table != "protocols") return rows;
  for (Json& version : rows) {
    for (Json& file : version["files"]) file = Json::parse(file.get<std::string>());
  }
  return rows;
}

Json list_all_events(Database& database, const Page& page, Severity least) {
  return list(database, kEventListing, "(severity != 'info') + (severity = 'alarm') >= ?1", static_cast<int>(least),
              page);
}

Json describe_validation(Database& database, int64_t run_id) {
  const double rated_ah = find_run(database, run_id).value().rated_ah;
  const Validation validation = validate(read_checkpoints(database, run_id), read_estimates(database, run_id));
  const auto baselines = [&](const auto& scored) -> Json {
    return {{"hold_last", describe(scored.hold_ah, rated_ah)},
            {"extrapolate", describe(scored.extrapolated_ah, rated_ah)}};
  };
  Json result = {{"rated_ah", rated_ah},
                 {"judgements", Json::array()},
                 {"scores", Json::array()},
                 {"baselines", baselines(validation)}};
  for (const Judgement& j : validation.judgements) {
    result["judgements"].push_back({{"checkpoint", j.checkpoint},
                                    {"cycle", j.cycle},
                                    {"time_s", j.time_s},
                                    {"measured_ah", j.measured_ah},
                                    {"hold_last_ah", j.hold_ah},
                                    {"extrapolated_ah", j.extrapolated_ah},
                                    {"estimates_ah", j.estimated_ah}});
  }
  for (const Score& score : validation.scores) {
    Json& entry = result["scores"].emplace_back(describe(score.error_ah, rated_ah));
    entry["estimator"] = score.estimator;
    entry["baselines"] = baselines(score);
  }
  return result;
}

}  // namespace cellbench
