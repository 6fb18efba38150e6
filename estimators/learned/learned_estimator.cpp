#include "estimators/learned/learned_estimator.h"

#include <set>

#include "estimators/learned/observation_json.h"

namespace cellbench {

CELLBENCH_JSON(HealthLabel, soh, measured)
CELLBENCH_JSON(CellHistory, observations, labels)
CELLBENCH_JSON(MeasuredHealth, cycle, time_s, soh)

namespace {

constexpr size_t kMostExamples = 64;
constexpr size_t kMostUnlabelled = 32;
/// No less than any light model's memory.
constexpr size_t kLightMemory = 16;

struct LearnedState {
  Observations recent;
  // The rest is only for learning from the run itself.
  Observations unlabelled;
  CellHistory examples;
  MeasuredHealth last_checkpoint;
  double unjudged_soh = kUnknown;
  double error_squares = 0;
  int64_t judged = 0;
};
CELLBENCH_JSON(LearnedState, recent, unlabelled, examples, last_checkpoint, unjudged_soh, error_squares, judged)

/// The one whose neighbours are nearest to each other, so that what is kept stays spread over time. Never an end.
template <class Cost>
std::ptrdiff_t most_dispensable(const Observations& observations, Cost&& cost_factor) {
  size_t best = 1;
  const auto cost = [&](size_t i) {
    return (observations[i + 1].time_s - observations[i - 1].time_s) * cost_factor(i);
  };
  for (size_t i = 2; i + 1 < observations.size(); ++i) best = cost(i) < cost(best) ? i : best;
  return static_cast<std::ptrdiff_t>(best);
}

class LearnedEstimator final : public Estimator {
 public:
  LearnedEstimator(const Method& method, const EstimatorSetup& setup, std::shared_ptr<const TrainedModel> model)
      : learns_(model == nullptr),
        method_(learns_ ? method.light() : method),
        rated_ah_(setup.rated_ah),
        settings_(learns_ ? MethodSettings(method_.settings()) : model->card().settings),
        observer_(method_.make_observer(settings_, setup)),
        model_(std::move(model)) {}

  void begin_step(const StepContext& step, Estimates& out) override {
    observer_->begin_step(step, fresh_);
    answer(out);
  }
  void observe(std::span<const Sample> samples, Estimates& out) override {
    observer_->observe(samples, fresh_);
    answer(out);
  }
  void end_step(bool whole, Estimates& out) override {
    observer_->end_step(whole, fresh_);
    answer(out);
  }
  void flush(Estimates& out) override {
    observer_->flush(fresh_);
    answer(out);
  }

  void learn(int64_t cycle, double capacity_ah) override {
    if (!learns_) return;
    const double last_s = state_.unlabelled.empty() ? state_.last_checkpoint.time_s : state_.unlabelled.back().time_s;
    const MeasuredHealth now{cycle, last_s, capacity_ah / rated_ah_};
    if (known(state_.unjudged_soh)) {
      state_.error_squares += std::pow(std::exchange(state_.unjudged_soh, kUnknown) - now.soh, 2);
      ++state_.judged;
    }
    ObservedCell since{.observations = std::exchange(state_.unlabelled, {}), .measurements = {now}};
    if (known(state_.last_checkpoint.soh))
      since.measurements.insert(since.measurements.begin(), state_.last_checkpoint);
    state_.last_checkpoint = now;
    add_examples(label_history(since));
  }

  Json save() const override { return {{"observer", observer_->save()}, {"state", state_}}; }
  void restore(const Json& saved) override {
    observer_->restore(saved.at("observer"));
    saved.at("state").get_to(state_);
    model_is_stale_ = learns_;
  }

 private:
  void add_examples(CellHistory added) {
    CellHistory& kept = state_.examples;
    for (size_t i = 0; i < added.labels.size(); ++i) {
      if (!known(added.labels[i].soh)) continue;
      kept.observations.push_back(std::move(added.observations[i]));
      kept.labels.push_back(added.labels[i]);
      model_is_stale_ = true;
    }
    while (kept.labels.size() > kMostExamples) {
      const auto at = most_dispensable(kept.observations, [&](size_t i) { return kept.labels[i].measured ? 8 : 1; });
      kept.observations.erase(kept.observations.begin() + at);
      kept.labels.erase(kept.labels.begin() + at);
    }
  }

  /// The model follows from the examples, so it is never saved.
  void retrain() {
    model_ = nullptr;
    std::set<double> values;
    for (const HealthLabel& label : state_.examples.labels) values.insert(label.soh);
    if (values.size() < 2) return;
    try {
      model_ =
          std::make_shared<TrainedModel>(method_, ModelCard{.settings = settings_}, std::span(&state_.examples, 1));
    } catch (const InputError&) {
      // Too few examples so far, which each estimate says.
      return;
    }
  }

  void answer(Estimates& out) {
    for (Observation& observation : fresh_) {
      Estimate& estimate = out.emplace_back(
          Estimate{.time_s = observation.time_s, .cycle = observation.cycle, .note = observation.flaw});
      if (!observation.flaw.empty()) continue;
      if (learns_) keep_unlabelled(observation);
      if (state_.recent.size() >= (learns_ ? kLightMemory : model_->model().memory())) {
        state_.recent.erase(state_.recent.begin());
      }
      state_.recent.push_back(std::move(observation));
      predict(estimate);
    }
    fresh_.clear();
  }

  void keep_unlabelled(const Observation& observation) {
    Observations& kept = state_.unlabelled;
    kept.push_back(observation);
    if (kept.size() > kMostUnlabelled) kept.erase(kept.begin() + most_dispensable(kept, [](size_t) { return 1; }));
  }

  void predict(Estimate& estimate) {
    if (std::exchange(model_is_stale_, false)) retrain();
    if (model_ == nullptr) {
      estimate.note = "there is no trained model for this cell type, and too few checkpoints yet to learn from";
      return;
    }
    CheckedPrediction prediction = model_->predict(state_.recent);
    estimate.note = prediction.note;
    if (learns_ && known(prediction.soh)) {
      // One cell's past says little of its future errors, until they have been seen.
      const double record =
          state_.judged > 0 ? std::sqrt(state_.error_squares / static_cast<double>(state_.judged)) : 0;
      prediction.deviation = std::fmax(prediction.deviation, record * prediction.widening);
      state_.unjudged_soh = prediction.soh;
      estimate.note = "no trained model: learned from this run's checkpoints" +
                      (prediction.note.empty() ? "" : "; " + prediction.note);
    }
    estimate.capacity_ah = prediction.soh * rated_ah_;
    estimate.uncertainty_ah = prediction.deviation * rated_ah_;
    estimate.details = to_text({{"self_taught", learns_}, {"out_of_range", prediction.out_of_range}});
  }

  bool learns_;
  const Method& method_;
  double rated_ah_;
  MethodSettings settings_;
  std::unique_ptr<Observer> observer_;
  std::shared_ptr<const TrainedModel> model_;
  bool model_is_stale_ = false;
  Observations fresh_;
  LearnedState state_;
};

}  // namespace

std::unique_ptr<Estimator> make_learned_estimator(const Method& method, const EstimatorSetup& setup,
                                                  std::shared_ptr<const TrainedModel> model) {
  return std::make_unique<LearnedEstimator>(method, setup, std::move(model));
}

}  // namespace cellbench
