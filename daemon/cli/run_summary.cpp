#include "daemon/cli/run_summary.h"

#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/impedance_text.h"
#include "daemon/cli/terminal.h"
#include "daemon/views/impedance_report.h"
#include "daemon/views/reports.h"

namespace cellbench {
namespace {

std::string cell_text(const Json& value, int decimals) { return number_text(number_or_unknown(value), decimals); }

void print_checkpoints(const Json& run) {
  const Json& validation = run["validation"];
  if (run["checkpoints"].empty()) return;
  fmt::print("\n{:>6}  {:<11}{:>13}{:>8}", "Cycle", "Checkpoint", "Capacity, Ah", "SOH, %");
  for (const Json& score : validation["scores"]) fmt::print("  {}, Ah", score["estimator"].get<std::string>());
  fmt::print("\n");
  const int decimals = std::max(2, 4 - static_cast<int>(std::floor(std::log10(run["rated_ah"].get<double>()))));
  std::map<int64_t, Json> estimates;
  for (const Json& judgement : validation["judgements"]) estimates[judgement["checkpoint"]] = judgement["estimates_ah"];
  for (const Json& checkpoint : run["checkpoints"]) {
    fmt::print("{:>6}  {:<11}{:>13}{:>8}", checkpoint["cycle"].get<int64_t>(), checkpoint["kind"].get<std::string>(),
               cell_text(checkpoint.value("capacity_ah", Json()), decimals), cell_text(checkpoint["soh_pct"], 1));
    for (const Json& score : validation["scores"]) {
      const std::string name = score["estimator"];
      fmt::print("{:>{}}", cell_text(estimates[checkpoint["number"]][name], decimals), name.size() + 6);
    }
    if (checkpoint["resistance_ohm"].is_number())
      fmt::print("  {:.4g} mOhm", 1e3 * checkpoint["resistance_ohm"].get<double>());
    const std::string flag = checkpoint["flag"];
    fmt::print("{}\n", flag.empty() ? "" : "  flagged: " + flag);
  }
}

void print_impedance(const Json& spectra) {
  if (!spectra.empty())
    fmt::print("\n{:>6}{:>8}  Lab spectrum, and the online one that it scores\n", "Cycle", "SOC, %");
  for (const Json& entry : spectra) {
    fmt::print("{:>6}{:>8}  {}\n", entry["cycle"].get<int64_t>(), cell_text(entry["soc_pct"], 1),
               resistances_text(entry["fit"]));
    if (!entry["score"].is_null()) fmt::print("{:16}{}\n", "", score_text(entry["score"]));
  }
}

void print_scores(const Json& validation) {
  if (validation["baselines"]["hold_last"]["count"] == 0) return;
  fmt::print("\nErrors in SOH points of the rated {:g} Ah\n{:<32}{:>7}{:>8}{:>8}{:>8}{:>9}\n",
             validation["rated_ah"].get<double>(), "Method", "Scored", "MAE", "Max", "RMSE", "MAPE, %");
  const auto row = [](const std::string& name, const Json& errors) {
    fmt::print("{:<32}{:>7}{:>8}{:>8}{:>8}{:>9}\n", name, errors["count"].get<int>(), cell_text(errors["mae_pct"], 2),
               cell_text(errors["max_pct"], 2), cell_text(errors["rmse_pct"], 2), cell_text(errors["mape_pct"], 2));
  };
  const auto baselines = [&](const Json& scored, const std::string& indent) {
    row(indent + "hold the last checkpoint", scored["baselines"]["hold_last"]);
    row(indent + "extrapolate in cycle number", scored["baselines"]["extrapolate"]);
  };
  for (const Json& score : validation["scores"]) {
    row(score["estimator"], score);
    if (score["count"] != validation["baselines"]["hold_last"]["count"]) baselines(score, "  ");
  }
  baselines(validation, "");
  if (validation["scores"].empty())
    fmt::print("No estimator had an answer: they need charges, or a dynamic load recorded at 1 Hz.\n");
}

}  // namespace

void print_run_summary(Store& store, int64_t run_id, bool as_json) {
  const Json run = store.read([&](Database& database) {
    Json summary = describe_run(database, run_id);
    summary["run_id"] = run_id;
    summary["checkpoints"] = list_of_run(database, "checkpoints", run_id);
    for (Json& checkpoint : summary["checkpoints"]) {
      if (checkpoint["capacity_ah"].is_null()) checkpoint.erase("capacity_ah");
    }
    summary["reports"] = Json::array();
    summary["warnings"] = Json::array();
    for (const Json& event : list_of_run(database, "events", run_id)) {
      if (event["kind"] == "report") summary["reports"].push_back(event["details"]);
      if (event["severity"] != "info") summary["warnings"].push_back(event["message"]);
    }
    summary["validation"] = describe_validation(database, run_id);
    summary["impedance"] = describe_impedance(database, run_id, 0, -1);
    summary["dva"] = list_of_run(database, "dva", run_id);
    for (Json& leg : summary["dva"]) leg["result"].erase("curves");
    return summary;
  });
  for (const Json& warning : run["warnings"]) warn(warning.get<std::string>());
  if (as_json) return fmt::print("{}\n", to_text(run, 2));
  fmt::print("Run {} ({}): {}, {}\n{} cycles in {}, {} samples\n", run_id, run["source"].get<std::string>(),
             run["state"].get<std::string>(), run["reason"].get<std::string>(), run["cycles"].get<int64_t>(),
             describe_duration(run["duration_s"]), run["sample_count"].get<int64_t>());
  for (const Json& report : run["reports"]) {
    fmt::print("{} = {:.6g} {}\n", report["name"].get<std::string>(), number_or_unknown(report["value"]),
               report["unit"].get<std::string>());
  }
  print_checkpoints(run);
  print_impedance(run["impedance"]);
  print_scores(run["validation"]);
}

}  // namespace cellbench
