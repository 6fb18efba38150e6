#include "estimators/network/network.h"

#include <stdexcept>

#include "estimators/network/convolutions.h"
#include "estimators/network/dense.h"
#include "estimators/network/lstm.h"

namespace cellbench {
namespace {

constexpr size_t kDenseUnits = 64;
constexpr size_t kHiddenUnits = 60;
constexpr size_t kLstmUnits = 100;

constexpr Architecture kArchitectures[] = {
    {"cnn-wnn-wlstm", true, Activation::kMorlet, Recurrence::kMorletLstm},
    {"cnn-lstm", true, Activation::kNone, Recurrence::kLstm},
    {"wlstm", false, Activation::kNone, Recurrence::kMorletLstm},
    {"lstm", false, Activation::kNone, Recurrence::kLstm},
    {"wnn", false, Activation::kMorlet, Recurrence::kNone},
    {"bpnn", false, Activation::kSigmoid, Recurrence::kNone},
};

}  // namespace

std::vector<std::string> architecture_names() {
  std::vector<std::string> names;
  for (const Architecture& architecture : kArchitectures) names.emplace_back(architecture.name);
  return names;
}

const Architecture& architecture_named(const std::string& name) {
  for (const Architecture& architecture : kArchitectures) {
    if (architecture.name == name) return architecture;
  }
  throw std::invalid_argument("no architecture is called " + name);
}

Floats initial_weights(const WeightLayout& layout, Random& random) {
  Floats weights;
  weights.reserve(layout.size());
  for (const WeightBlock& block : layout.blocks()) {
    for (size_t i = 0; i < block.size; ++i) weights.push_back(block.spread * static_cast<float>(random.uniform(-1, 1)));
  }
  return weights;
}

Network::Network(const Architecture& architecture, size_t steps)
    : steps_(architecture.recurrence == Recurrence::kNone ? 1 : steps),
      input_size_(architecture.convolutions ? kImageRows * kImageColumns : 1) {
  size_t width = input_size_;
  const auto add_dense = [&](const std::string& name, size_t units, Activation activation) {
    layers_.push_back(make_dense_layer(layout_, name, width, units, activation));
    width = units;
  };
  if (architecture.convolutions) {
    layers_.push_back(make_convolution_layers(layout_, kImageRows));
    width = convolution_outputs(kImageRows);
    add_dense("dense", kDenseUnits, Activation::kNone);
  }
  if (architecture.hidden != Activation::kNone) add_dense("hidden", kHiddenUnits, architecture.hidden);
  if (architecture.recurrence != Recurrence::kNone) {
    const bool morlet = architecture.recurrence == Recurrence::kMorletLstm;
    layers_.push_back(make_lstm_layer(layout_, width, kLstmUnits, steps_, morlet));
    width = kLstmUnits;
  }
  add_dense("output", 1, Activation::kNone);
}

std::span<const float> Network::forward(const Floats& weights, std::span<const float> examples) {
  inputs_.clear();
  std::span<const float> values = examples;
  for (const auto& layer : layers_) {
    inputs_.push_back(values);
    values = layer->forward(weights.data(), values);
  }
  return values;
}

double Network::add_gradient(const Floats& weights, std::span<const float> examples, std::span<const float> targets,
                             float share, Floats& gradient) {
  const std::span<const float> outputs = forward(weights, examples);
  std::vector<float> output_slope(targets.size());
  double loss = 0;
  for (size_t i = 0; i < targets.size(); ++i) {
    const float error = outputs[i] - targets[i];
    loss += share * error * error;
    output_slope[i] = 2 * share * error;
  }
  std::span<const float> slope = output_slope;
  for (size_t i = layers_.size(); i-- > 0;) {
    slope = layers_[i]->backward(weights.data(), inputs_[i], slope, gradient.data());
  }
  return loss;
}

}  // namespace cellbench
