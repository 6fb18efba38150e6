#include "estimators/scoring/evaluation.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "estimators/fusion/fusion.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

struct HealthSeries {
  std::vector<double> cycles;
  std::vector<double> sohs;

  void add(const MeasuredHealth& measurement) {
    if (!known(measurement.soh)) return;
    cycles.push_back(static_cast<double>(measurement.cycle));
    sohs.push_back(measurement.soh);
  }
  double line_at_cycle(int64_t cycle) const { return line_at(cycles, sohs, static_cast<double>(cycle)); }
};

/// Goes through the tested cell's life in order, so that nothing can know what comes later.
class Trial {
 public:
  Trial(const TrainedModel& model, std::span<const ObservedCell> training, const EvaluationPlan& plan)
      : model_(model), plan_(plan) {
    for (const ObservedCell& cell : training) {
      for (const MeasuredHealth& measurement : cell.measurements) trained_on_.add(measurement);
    }
  }

  Fold fold;
  std::vector<FadePoint> fade;  ///< The best estimate of each observation.

  void observe(const Observation& observation) {
    if (!observation.flaw.empty()) return;
    seen_.push_back(observation);
    const CheckedPrediction prediction = model_.predict(seen_);
    if (!known(prediction.soh)) return;
    const std::string& name = model_.card().estimator;
    unjudged_ = {.said = {{name, prediction}}, .out_of_range = prediction.out_of_range};
    Prediction best = prediction;
    if (plan_.checkpoint_every > 0) {
      const Estimate fused =
          fusion_.take({name, observation.time_s, observation.cycle, prediction.soh, prediction.deviation}).value();
      best = unjudged_.said[Fusion::kName] = {fused.capacity_ah, fused.uncertainty_ah};
    }
    fade.push_back({static_cast<double>(observation.cycle), best.soh, known(best.deviation) ? best.deviation : 0});
  }

  void measure(const MeasuredHealth& measurement) {
    TestedPoint point = std::exchange(unjudged_, {});
    if (!known(measurement.soh)) return;
    if (measurement.cycle > plan_.known_cycles) judge(std::move(point), measurement);
    if (plan_.checkpoint_every == 0) return;
    const auto period = [&](double cycle) { return static_cast<int64_t>(cycle) / plan_.checkpoint_every; };
    if (!told_.cycles.empty() && period(static_cast<double>(measurement.cycle)) == period(told_.cycles.back())) return;
    fusion_.learn(measurement.cycle, measurement.soh);
    told_.add(measurement);
  }

 private:
  void judge(TestedPoint point, const MeasuredHealth& measurement) {
    if (point.said.empty()) {
      ++fold.unanswered;
      return;
    }
    point.cycle = measurement.cycle;
    point.measured = measurement.soh;
    const std::vector<double>& sohs = trained_on_.sohs;
    point.said["training mean"].soh = std::accumulate(sohs.begin(), sohs.end(), 0.0) / static_cast<double>(sohs.size());
    point.said["line in cycle number"].soh = trained_on_.line_at_cycle(point.cycle);
    if (!told_.sohs.empty()) {
      point.said["hold the last checkpoint"].soh = told_.sohs.back();
      point.said["extrapolate the checkpoints"].soh = told_.line_at_cycle(point.cycle);
    }
    fold.points.push_back(std::move(point));
  }

  const TrainedModel& model_;
  EvaluationPlan plan_;
  HealthSeries trained_on_;
  HealthSeries told_;
  Observations seen_;
  Fusion fusion_{1};
  TestedPoint unjudged_;
};

std::map<std::string, FoldScore> score(const std::vector<TestedPoint>& points) {
  std::map<std::string, FoldScore> scores;
  std::map<std::string, std::array<std::vector<double>, 2>> pairs;
  for (const TestedPoint& point : points) {
    for (const auto& [name, said] : point.said) {
      pairs[name][0].push_back(said.soh);
      pairs[name][1].push_back(point.measured);
      scores[name].with_interval += known(said.deviation) ? 1 : 0;
      scores[name].covered += std::abs(said.soh - point.measured) <= kDeviationsFor90Pct * said.deviation ? 1 : 0;
    }
  }
  for (const auto& [name, pair] : pairs) scores[name].error = summarise_errors(pair[0], pair[1]);
  return scores;
}

LifeTrial try_life(const ObservedCell& cell, std::vector<FadePoint> fade, double threshold) {
  HealthSeries all;
  for (const MeasuredHealth& measurement : cell.measurements) all.add(measurement);
  // Two in a row, so that one odd reading does not end a life.
  const auto end =
      std::ranges::adjacent_find(all.sohs, [&](double a, double b) { return std::max(a, b) <= threshold; });
  if (end == all.sohs.end()) return {};
  const double end_cycle = all.cycles[end - all.sohs.begin()];
  const double half = std::floor(end_cycle / 2);
  std::erase_if(fade, [&](const FadePoint& point) { return point.age > half; });
  const double from = fade.empty() ? half : fade.back().age;
  return {static_cast<int64_t>(from), end_cycle - from, remaining_life(fade, threshold)};
}

}  // namespace

Fold evaluate_fold(const Method& method, const ModelCard& card, std::span<const ObservedCell> cells, size_t tested,
                   const EvaluationPlan& plan, const TrainingProgress& progress) {
  const ObservedCell& cell = cells[tested];
  EvaluationPlan settled = plan;
  if (plan.forward && plan.known_cycles < 0 && !cell.measurements.empty()) {
    settled.known_cycles = cell.measurements[(cell.measurements.size() - 1) / 2].cycle;
  }
  std::vector<ObservedCell> training;
  for (size_t i = 0; i < cells.size() && !plan.forward; ++i) {
    if (i != tested) training.push_back(cells[i]);
  }
  if (settled.known_cycles >= 0) training.push_back(cell.up_to_cycle(settled.known_cycles));
  const TrainedModel model(method, card, training, progress);

  Trial trial(model, training, settled);
  auto next = cell.observations.begin();
  for (const MeasuredHealth& measurement : cell.measurements) {
    for (; next != cell.observations.end() && next->time_s <= measurement.time_s; ++next) trial.observe(*next);
    trial.measure(measurement);
  }
  trial.fold.scores = score(trial.fold.points);
  // A model that was trained on the cell past half its life has seen the answer.
  const LifeTrial life = try_life(cell, std::move(trial.fade), plan.end_of_life_soh);
  if (life.at_cycle >= settled.known_cycles) trial.fold.life = life;
  return std::move(trial.fold);
}

}  // namespace cellbench
