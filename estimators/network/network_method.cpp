#include "estimators/network/network_method.h"

#include <fmt/format.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/errors.h"
#include "estimators/learned/float_text.h"
#include "estimators/network/cross_check.h"
#include "estimators/network/training.h"

namespace cellbench {
namespace {

constexpr int kFormat = 1;
// No training comes near it, and below it no sum in the network can overflow.
constexpr float kLargestWeight = 1e4F;

NetworkRecipe recipe_of(const MethodSettings& settings) {
  const auto whole = [&](const char* name) { return static_cast<size_t>(settings.number(name)); };
  return {.architecture = architecture_named(settings.text("architecture")),
          .steps = whole("sequence"),
          .optimiser = settings.text("optimiser"),
          .learning_rate = settings.number("learning_rate"),
          .epochs = whole("epochs"),
          .batch = whole("batch"),
          .augment = settings.text("augment") == "yes",
          .seed = whole("seed")};
}

bool sound(const Floats& weights) {
  return std::all_of(weights.begin(), weights.end(), [](float weight) { return std::abs(weight) <= kLargestWeight; });
}

class NetworkModel : public Model {
 public:
  NetworkModel(const NetworkRecipe& recipe, NetworkScaling scaling, CrossCheck check, TrainedWeights trained)
      : architecture_(recipe.architecture),
        steps_(Network(architecture_, recipe.steps).steps()),
        scaling_(std::move(scaling)),
        check_(std::move(check)),
        trained_(std::move(trained)) {}

  size_t memory() const override { return steps_; }

  Prediction predict(std::span<const Observation> recent) const override {
    Floats inputs;
    for (size_t step = 0; step < steps_; ++step) {
      const std::span<const float> input = network_input(architecture_, charge_at_step(recent, step, steps_));
      inputs.insert(inputs.end(), input.begin(), input.end());
    }
    scaling_.apply(inputs);
    Network network(architecture_, steps_);
    const double soh = scaling_.label_mean + scaling_.label_spread * network.forward(trained_.weights, inputs)[0];
    const double deviation = check_.deviation(architecture_, recent.back(), soh);
    if (!std::isfinite(deviation)) return {.note = "the network gives no number for this charge"};
    return {soh, deviation};
  }

  nlohmann::json summary() const override {
    return {{"architecture", architecture_.name},
            {"weights", trained_.weights.size()},
            {"examples", trained_.examples},
            {"epochs", trained_.epochs},
            {"last_epoch_rmse_pct", 100 * trained_.last_epoch_rmse},
            {"cross_check_rmse_pct", 100 * check_.left_out_rmse()}};
  }

  nlohmann::json save() const override {
    return {{"format", kFormat},
            {"scaling", scaling_.save()},
            {"cross_check", check_.save()},
            {"examples", trained_.examples},
            {"epochs", trained_.epochs},
            {"last_epoch_rmse", trained_.last_epoch_rmse},
            {"weights", floats_to_text(trained_.weights)}};
  }

 private:
  Architecture architecture_;
  size_t steps_;
  NetworkScaling scaling_;
  CrossCheck check_;
  TrainedWeights trained_;
};

const nlohmann::json& saved_part(const nlohmann::json& saved, const char* key, nlohmann::json::value_t type) {
  if (!saved.contains(key) || saved[key].type() != type) {
    throw InputError({}, fmt::format("the network's \"{}\" is missing or damaged", key));
  }
  return saved[key];
}

size_t saved_count(const nlohmann::json& saved, const char* key) {
  const double count = saved_number(saved, key);
  if (count < 1 || count > 1e9) throw InputError({}, fmt::format("the network's \"{}\" is not a count", key));
  return static_cast<size_t>(count);
}

Floats saved_weights(const nlohmann::json& saved, size_t count) {
  const std::vector<float> read =
      floats_from_text(saved_part(saved, "weights", nlohmann::json::value_t::string).get_ref<const std::string&>());
  if (read.size() != count) {
    throw InputError({}, fmt::format("the network has {} weights, and its architecture needs {}", read.size(), count));
  }
  Floats weights(read.begin(), read.end());
  if (!sound(weights)) throw InputError({}, "a weight of the network is not a number, or is far too large");
  return weights;
}

class NetworkMethod : public ChargeImageMethod {
 public:
  std::vector<SettingSpec> settings() const override {
    std::vector<SettingSpec> specs = charge_window_settings();
    specs.insert(
        specs.end(),
        {{"architecture", "cnn-wnn-wlstm", "The paper's network, or one of its ablations", architecture_names()},
         {"sequence", "1", "Consecutive charges that the LSTM steps through", {}, 1, 32, true},
         {"optimiser", "rmsprop", "How gradients change the weights", {"rmsprop", "adagrad"}},
         {"learning_rate", "0.0005", "At its peak, for a layer of 64 inputs", {}, 1e-7, 1},
         {"epochs", "0", "Passes over the examples; 0 chooses them by their number", {}, 0, 10000, true},
         {"batch", "8", "Examples for each step of the optimiser", {}, 1, 4096, true},
         {"augment", "yes", "Also trains on charges stretched in time and on shifted sensors", {"yes", "no"}},
         {"seed", "1", "Of the initial weights, the order of examples and their variation", {}, 0, 4294967295, true}});
    return specs;
  }

  std::unique_ptr<Model> train(std::span<const CellHistory> cells, const MethodSettings& settings,
                               const TrainingProgress& progress) const override {
    const NetworkRecipe recipe = recipe_of(settings);
    NetworkScaling scaling = NetworkScaling::fit(recipe.architecture, cells);
    CrossCheck check = CrossCheck::fit(recipe.architecture, cells);
    TrainedWeights trained = train_network(cells, recipe, scaling, progress);
    if (!sound(trained.weights)) throw InputError({}, "the training diverged", "lower learning_rate");
    return std::make_unique<NetworkModel>(recipe, std::move(scaling), std::move(check), std::move(trained));
  }

  std::unique_ptr<Model> load(const nlohmann::json& saved, const MethodSettings& settings) const override {
    if (saved_number(saved, "format") != kFormat) throw InputError({}, "the network is in a format of another version");
    const NetworkRecipe recipe = recipe_of(settings);
    constexpr auto kObject = nlohmann::json::value_t::object;
    NetworkScaling scaling = NetworkScaling::load(recipe.architecture, saved_part(saved, "scaling", kObject));
    CrossCheck check = CrossCheck::load(recipe.architecture, saved_part(saved, "cross_check", kObject));
    TrainedWeights trained{saved_weights(saved, Network(recipe.architecture, recipe.steps).layout().size()),
                           saved_count(saved, "examples"), saved_count(saved, "epochs"),
                           saved_number(saved, "last_epoch_rmse")};
    return std::make_unique<NetworkModel>(recipe, std::move(scaling), std::move(check), std::move(trained));
  }

  const Method& light() const override { return frozen_network_method(); }

 private:
  std::vector<float> reduce(const ChargeTrace& trace) const override { return charge_image(trace, kImageRows); }
};

}  // namespace

const Method& network_method() {
  static const NetworkMethod method;
  return method;
}

}  // namespace cellbench
