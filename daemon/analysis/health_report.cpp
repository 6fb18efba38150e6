#include "daemon/analysis/health_report.h"

#include "core/json.h"
#include "daemon/store/runs.h"
#include "estimators/fusion/fusion.h"
#include "estimators/fusion/remaining_life.h"
#include "estimators/learned/methods.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

constexpr double kSecondsPerDay = 86400;
constexpr const char* kMeasured = "checkpoint";

/// The checkpoints, and the fused estimate if there has been one since the last of them.
Estimates health_history(Database& database, int64_t run_id) {
  Estimates history;
  for (const CheckpointRecord& checkpoint : read_checkpoints(database, run_id)) {
    if (checkpoint.is_true_capacity())
      history.push_back({kMeasured, checkpoint.end_s, checkpoint.cycle, checkpoint.capacity_ah});
  }
  Rows fused = database.query(
      "SELECT time_s, cycle, capacity_ah, uncertainty_ah FROM estimates WHERE run_id = ? AND estimator = ? "
      "ORDER BY id DESC LIMIT 1",
      run_id, Fusion::kName);
  if (fused.next() && (history.empty() || fused.real(0) > history.back().time_s)) {
    history.push_back({Fusion::kName, fused.real(0), fused.integer(1), fused.real(2), fused.real(3)});
  }
  return history;
}

Json describe_capacity(const Estimate& estimate, double rated_ah) {
  const double reach_ah = kDeviationsFor90Pct * estimate.uncertainty_ah;
  return {{"estimator", estimate.estimator},
          {"time_s", estimate.time_s},
          {"cycle", estimate.cycle},
          {"capacity_ah", estimate.capacity_ah},
          {"soh_pct", 100 * estimate.capacity_ah / rated_ah},
          {"low_pct", 100 * (estimate.capacity_ah - reach_ah) / rated_ah},
          {"high_pct", 100 * (estimate.capacity_ah + reach_ah) / rated_ah},
          {"note", estimate.note}};
}

template <class AgeOf>
Json describe_life(const Estimates& history, double threshold_ah, AgeOf&& age_of) {
  std::vector<FadePoint> points;
  for (const Estimate& one : history)
    points.push_back({age_of(one), one.capacity_ah, std::fmax(one.uncertainty_ah, 0)});
  const RemainingLife life = remaining_life(points, threshold_ah);
  return {{"value", life.value}, {"low", life.low}, {"high", life.high}, {"note", life.note}};
}

Json latest_estimates(Database& database, const RunRow& run) {
  Json list = Json::array();
  for (const std::string& name : estimator_names()) {
    Rows last = database.query(
        "SELECT time_s, cycle, capacity_ah, uncertainty_ah, note FROM estimates WHERE run_id = ? AND estimator = ? "
        "ORDER BY id DESC LIMIT 1",
        run.id, name);
    if (last.next()) {
      list.push_back(describe_capacity({name, last.real(0), last.integer(1), last.real(2), last.real(3), last.text(4)},
                                       run.rated_ah));
      continue;
    }
    const Method* method = find_method(name);
    const std::string needed = method != nullptr ? method->input() : "a dynamic load recorded at 1 Hz";
    list.push_back(describe_capacity({.estimator = name, .time_s = kUnknown, .note = "it is waiting for " + needed},
                                     run.rated_ah));
  }
  return list;
}

}  // namespace

Json describe_health(Database& database, int64_t run_id, const EndOfLifeThreshold& threshold) {
  const RunRow run = find_run(database, run_id).value();
  const Estimates history = health_history(database, run_id);
  const double initial_ah = !history.empty() && history[0].estimator == kMeasured ? history[0].capacity_ah : kUnknown;
  const double threshold_ah = threshold.pct / 100 * (threshold.of_initial ? initial_ah : run.rated_ah);
  const auto in_cycles = [](const Estimate& one) { return static_cast<double>(one.cycle); };
  const auto in_days = [](const Estimate& one) { return one.time_s / kSecondsPerDay; };
  return {{"rated_ah", run.rated_ah},
          {"now", history.empty() ? Json() : describe_capacity(history.back(), run.rated_ah)},
          {"estimators", latest_estimates(database, run)},
          {"end_of_life",
           {{"pct", threshold.pct}, {"of", threshold.of_initial ? "initial" : "rated"}, {"capacity_ah", threshold_ah}}},
          {"remaining_cycles", describe_life(history, threshold_ah, in_cycles)},
          {"remaining_days", describe_life(history, threshold_ah, in_days)}};
}

}  // namespace cellbench
