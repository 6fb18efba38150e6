#include "daemon/views/health_report.h"

#include <algorithm>

#include "core/json.h"
#include "daemon/store/runs.h"
#include "daemon/views/reports.h"
#include "estimators/fusion/fusion.h"
#include "estimators/fusion/remaining_life.h"
#include "estimators/registry.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

constexpr double kSecondsPerDay = 86400;
constexpr const char* kMeasured = "checkpoint";

std::optional<Estimate> latest_estimate(Database& database, int64_t run_id, const std::string& estimator) {
  Rows last = database.query(
      "SELECT time_s, cycle, capacity_ah, uncertainty_ah, note FROM estimates WHERE run_id = ? AND estimator = ? "
      "ORDER BY id DESC LIMIT 1",
      run_id, estimator);
  if (!last.next()) return std::nullopt;
  return Estimate{estimator, last.real(0), last.integer(1), last.real(2), last.real(3), last.text(4)};
}

/// The checkpoints, and the fused estimate if there has been one since the last of them.
Estimates health_history(Database& database, int64_t run_id) {
  Estimates history;
  for (const CheckpointRecord& checkpoint : read_checkpoints(database, run_id)) {
    if (checkpoint.is_true_capacity())
      history.push_back({kMeasured, checkpoint.end_s, checkpoint.cycle, checkpoint.capacity_ah});
  }
  const std::optional<Estimate> fused = latest_estimate(database, run_id, Fusion::kName);
  if (fused && (history.empty() || fused->time_s > history.back().time_s)) history.push_back(*fused);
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
  for (const EstimatorCard& card : estimator_cards()) {
    const Estimate waiting{.estimator = card.name, .time_s = kUnknown, .note = "it is waiting for " + card.input};
    Json& entry = list.emplace_back(
        describe_capacity(latest_estimate(database, run.id, card.name).value_or(waiting), run.rated_ah));
    entry["explanation"] = card.explanation;
  }
  return list;
}

Json describe_outlook(Database& database, const RunRow& run, const EndOfLifeThreshold& threshold) {
  const Estimates history = health_history(database, run.id);
  const auto measured = std::ranges::count(history, kMeasured, &Estimate::estimator);
  const double initial_ah = measured > 0 ? history[0].capacity_ah : kUnknown;
  const double threshold_ah = threshold.pct / 100 * (threshold.of_initial ? initial_ah : run.rated_ah);
  const auto in_cycles = [](const Estimate& one) { return static_cast<double>(one.cycle); };
  const auto in_days = [](const Estimate& one) { return one.time_s / kSecondsPerDay; };
  return {{"rated_ah", run.rated_ah},
          {"initial_ah", initial_ah},
          {"measured_capacities", measured},
          {"now", history.empty() ? Json() : describe_capacity(history.back(), run.rated_ah)},
          {"end_of_life",
           {{"pct", threshold.pct}, {"of", threshold.of_initial ? "initial" : "rated"}, {"capacity_ah", threshold_ah}}},
          {"remaining_cycles", describe_life(history, threshold_ah, in_cycles)},
          {"remaining_days", describe_life(history, threshold_ah, in_days)}};
}

}  // namespace

Json describe_health(Database& database, int64_t run_id, const EndOfLifeThreshold& threshold) {
  const RunRow run = find_run(database, run_id).value();
  Json health = describe_outlook(database, run, threshold);
  health["estimators"] = latest_estimates(database, run);
  return health;
}

Json list_health(Database& database, const Page& page, const EndOfLifeThreshold& threshold) {
  static constexpr Listing kRuns = {"id",
                                    "id, name, channel, source, cell, cell_id, state, cycles, duration_s FROM runs"};
  Json runs = list_rows(database, kRuns, "?1 = ''", "", page);
  for (Json& run : runs) run.update(describe_outlook(database, find_run(database, run["id"]).value(), threshold));
  return runs;
}

}  // namespace cellbench
