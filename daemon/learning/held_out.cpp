#include "daemon/learning/held_out.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "estimators/scoring/evaluation.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

/// Each is a whole training.
constexpr size_t kMostFolds = 4;
constexpr const char* kBaseline = "line in cycle number";

bool is_measured(const ObservedCell& cell) {
  return std::ranges::any_of(cell.measurements, [](const MeasuredHealth& one) { return known(one.soh); });
}

Json describe_errors(const std::vector<TestedPoint>& points, const std::string& estimator) {
  std::vector<double> measured;
  std::vector<double> predicted;
  std::vector<double> baseline;
  size_t covered = 0;
  for (const TestedPoint& point : points) {
    const Prediction& said = point.said.at(estimator);
    measured.push_back(point.measured);
    predicted.push_back(said.soh);
    baseline.push_back(point.said.at(kBaseline).soh);
    covered += std::abs(said.soh - point.measured) <= kDeviationsFor90Pct * said.deviation ? 1 : 0;
  }
  const ErrorSummary error = summarise_errors(predicted, measured);
  return {{"count", points.size()},
          {"covered", covered},
          {"rmse_pct", 100 * error.rmse},
          {"max_pct", 100 * error.max},
          {"baseline_rmse_pct", 100 * summarise_errors(baseline, measured).rmse}};
}

}  // namespace

std::vector<size_t> cells_to_hold_out(std::span<const ObservedCell> cells) {
  std::vector<size_t> measured;
  for (size_t i = 0; i < cells.size(); ++i) {
    if (is_measured(cells[i])) measured.push_back(i);
  }
  std::vector<size_t> chosen(std::min(measured.size(), kMostFolds));
  for (size_t k = 0; k < chosen.size(); ++k) chosen[k] = measured[k * measured.size() / chosen.size()];
  return chosen;
}

Json score_held_out(const Method& method, const ModelCard& card, std::span<const ObservedCell> cells,
                    const TrainingProgress& progress) {
  const std::vector<size_t> tested = cells_to_hold_out(cells);
  std::vector<TestedPoint> all;
  Json folds = Json::array();
  EvaluationPlan plan;
  for (const size_t index : tested) {
    const TrainingCell& origin = cells[index].origin;
    std::vector<ObservedCell> taken = {cells[index]};
    for (const ObservedCell& other : cells) {
      if (other.origin.name != origin.name && is_measured(other)) taken.push_back(other);
    }
    plan.forward = taken.size() == 1;
    const auto fold_progress = [&](double fraction, const std::string& activity) {
      progress((static_cast<double>(folds.size()) + fraction) / static_cast<double>(tested.size()),
               fmt::format("testing on {}: {}", origin.name, activity));
    };
    std::vector<TestedPoint> points;
    std::string note;
    try {
      points = evaluate_fold(method, card, taken, 0, plan, fold_progress).points;
      if (points.empty()) note = "no capacity that was left out had an estimate to judge";
    } catch (const InputError& error) {
      note = "the rest was too little to train on: " + error.problems().front().cause;
    }
    Json& fold = folds.emplace_back(describe_errors(points, card.estimator));
    fold.update({{"name", origin.name}, {"run_id", origin.run_id}, {"note", note}});
    all.insert(all.end(), points.begin(), points.end());
  }
  Json score = describe_errors(all, card.estimator);
  score["left_out"] = plan.forward ? "later_cycles" : "cells";
  score["folds"] = std::move(folds);
  return score;
}

}  // namespace cellbench
