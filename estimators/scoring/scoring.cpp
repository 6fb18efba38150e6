#include "estimators/scoring/scoring.h"

#include <set>

#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

template <class Pick>
ErrorSummary summarise(const std::vector<Judgement>& judgements, const std::string& estimator, Pick&& pick) {
  std::vector<double> predicted;
  std::vector<double> measured;
  for (const Judgement& judgement : judgements) {
    if (!known(judgement.hold_ah) || (!estimator.empty() && !judgement.estimated_ah.contains(estimator))) continue;
    predicted.push_back(pick(judgement));
    measured.push_back(judgement.measured_ah);
  }
  return summarise_errors(predicted, measured);
}

}  // namespace

ErrorSummary summarise_errors(std::span<const double> predicted, std::span<const double> measured) {
  if (predicted.empty()) return {};
  ErrorSummary summary{predicted.size(), 0, 0, 0, 0};
  const auto count = static_cast<double>(predicted.size());
  for (size_t i = 0; i < predicted.size(); ++i) {
    const double error = std::abs(predicted[i] - measured[i]);
    summary.mae += error / count;
    summary.max = std::max(summary.max, error);
    summary.rmse += error * error / count;
    summary.mape_pct += 100 * error / measured[i] / count;
  }
  summary.rmse = std::sqrt(summary.rmse);
  return summary;
}

Validation validate(const std::vector<CheckpointRecord>& checkpoints, const Estimates& estimates) {
  Validation validation;
  std::vector<double> cycles;
  std::vector<double> capacities_ah;
  std::set<std::string> names;
  auto next = estimates.begin();
  for (const CheckpointRecord& checkpoint : checkpoints) {
    if (!checkpoint.is_true_capacity()) continue;
    Judgement judgement{checkpoint.number, checkpoint.cycle, checkpoint.start_s, checkpoint.capacity_ah};
    for (; next != estimates.end() && next->time_s <= checkpoint.start_s; ++next) {
      if (!known(next->capacity_ah)) continue;
      judgement.estimated_ah[next->estimator] = next->capacity_ah;
      names.insert(next->estimator);
    }
    if (!cycles.empty()) judgement.hold_ah = capacities_ah.back();
    judgement.extrapolated_ah = line_at(cycles, capacities_ah, static_cast<double>(checkpoint.cycle));
    cycles.push_back(static_cast<double>(checkpoint.cycle));
    capacities_ah.push_back(checkpoint.capacity_ah);
    validation.judgements.push_back(std::move(judgement));
  }
  const std::vector<Judgement>& all = validation.judgements;
  const auto hold = [](const Judgement& j) { return j.hold_ah; };
  const auto extrapolated = [](const Judgement& j) { return j.extrapolated_ah; };
  for (const std::string& name : names) {
    validation.scores.push_back({name,
                                 summarise(all, name, [&](const Judgement& j) { return j.estimated_ah.at(name); }),
                                 summarise(all, name, hold), summarise(all, name, extrapolated)});
  }
  validation.hold_ah = summarise(all, {}, hold);
  validation.extrapolated_ah = summarise(all, {}, extrapolated);
  return validation;
}

}  // namespace cellbench
