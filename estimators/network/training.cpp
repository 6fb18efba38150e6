#include "estimators/network/training.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "core/errors.h"
#include "estimators/network/cell_variation.h"
#include "estimators/network/optimiser.h"

namespace cellbench {
namespace {

constexpr size_t kExamplesToSee = 13000;
constexpr size_t kLeastEpochs = 3;
constexpr size_t kMostEpochs = 300;
// A larger batch goes through in parts, which bounds memory and the time between reports.
constexpr size_t kChargesAtOnce = 16;
constexpr double kWarmUp = 0.03;

struct Example {
  std::span<const Observation> history;
  double soh = 0;
};

std::vector<Example> examples_of(std::span<const CellHistory> cells) {
  std::vector<Example> examples;
  for (const CellHistory& cell : cells) {
    for (size_t i = 0; i < cell.labels.size(); ++i) {
      if (std::isfinite(cell.labels[i].soh))
        examples.push_back({std::span(cell.observations).first(i + 1), cell.labels[i].soh});
    }
  }
  return examples;
}

/// A short rise, then half a cosine down to zero.
double rate_share(double done) { return std::min(1.0, done / kWarmUp) * (1 + std::cos(std::numbers::pi * done)) / 2; }

class Trainer {
 public:
  Trainer(const NetworkRecipe& recipe, const NetworkScaling& scaling)
      : recipe_(recipe),
        scaling_(scaling),
        random_{recipe.seed},
        network_(recipe.architecture, recipe.steps),
        optimiser_(recipe.optimiser, network_.layout()),
        weights_(initial_weights(network_.layout(), random_)),
        gradient_(weights_.size()) {}

  TrainedWeights run(std::vector<Example> examples, size_t epochs, const TrainingProgress& progress) {
    const size_t count = examples.size();
    const size_t at_once = std::max<size_t>(1, kChargesAtOnce / network_.steps());
    double rmse = kUnknown;
    for (size_t epoch = 0; epoch < epochs; ++epoch) {
      const auto done = [&](size_t at) {
        return static_cast<double>(epoch * count + at) / static_cast<double>(epochs * count);
      };
      std::string status = fmt::format("epoch {} of {}", epoch + 1, epochs);
      if (epoch > 0) status += fmt::format(", training error {:.2f} points", 100 * rmse);
      for (size_t i = count; i > 1; --i) std::swap(examples[i - 1], examples[random_.next() % i]);
      double squares = 0;
      for (size_t first = 0; first < count; first += recipe_.batch) {
        const size_t size = std::min(recipe_.batch, count - first);
        for (size_t at = 0; at < size; at += at_once) {
          if (progress) progress(done(first + at), status);
          squares += add_gradient(std::span(examples).subspan(first + at, std::min(at_once, size - at)), size);
        }
        if (!std::isfinite(squares)) throw InputError({}, "the training diverged", "lower learning_rate");
        const double rate = recipe_.learning_rate * rate_share(done(first + size / 2));
        optimiser_.step(static_cast<float>(rate), gradient_, weights_);
      }
      rmse = scaling_.label_spread * std::sqrt(squares / static_cast<double>(count));
    }
    return {std::move(weights_), count, epochs, rmse};
  }

 private:
  /// Returns the sum of the squared errors.
  double add_gradient(std::span<const Example> examples, size_t batch) {
    const size_t steps = network_.steps();
    const size_t size = network_.example_size() / steps;
    const bool vary = recipe_.augment && recipe_.architecture.convolutions;
    inputs_.resize(examples.size() * network_.example_size());
    targets_.clear();
    for (const Example& example : examples) {
      const ChargeFacts facts = ChargeFacts::of(example.history.back());
      const CellVariation variation = vary ? CellVariation::draw(facts, random_) : CellVariation{};
      for (size_t step = 0; step < steps; ++step) {
        const Observation& charge = charge_at_step(example.history, step, steps);
        const std::span<const float> input = network_input(recipe_.architecture, charge);
        const std::span<float> out = std::span(inputs_).subspan((targets_.size() * steps + step) * size, size);
        if (vary) {
          variation.apply(input, ChargeFacts::of(charge), out);
        } else {
          std::copy(input.begin(), input.end(), out.begin());
        }
      }
      targets_.push_back(
          static_cast<float>((variation.soh(example.soh, facts) - scaling_.label_mean) / scaling_.label_spread));
    }
    scaling_.apply(inputs_);
    const auto count = static_cast<float>(batch);
    return count * network_.add_gradient(weights_, inputs_, targets_, 1 / count, gradient_);
  }

  const NetworkRecipe& recipe_;
  const NetworkScaling& scaling_;
  Random random_;
  Network network_;
  Optimiser optimiser_;
  Floats weights_, gradient_, inputs_, targets_;
};

}  // namespace

TrainedWeights train_network(std::span<const CellHistory> cells, const NetworkRecipe& recipe,
                             const NetworkScaling& scaling, const TrainingProgress& progress) {
  std::vector<Example> examples = examples_of(cells);
  const size_t count = std::max<size_t>(1, examples.size());
  const size_t enough = std::clamp((kExamplesToSee + count - 1) / count, kLeastEpochs, kMostEpochs);
  return Trainer(recipe, scaling).run(std::move(examples), recipe.epochs > 0 ? recipe.epochs : enough, progress);
}

}  // namespace cellbench
