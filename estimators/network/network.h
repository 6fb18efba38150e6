#pragma once

#include "core/random.h"
#include "estimators/network/activation.h"
#include "estimators/network/layer.h"

namespace cellbench {

inline constexpr size_t kImageRows = 784;

enum class Recurrence { kNone, kLstm, kMorletLstm };

/// The paper's network, or one of those that it is compared with.
struct Architecture {
  const char* name = "";
  bool convolutions = false;  ///< It takes an image of a charge. Without them, it takes one number.
  Activation hidden = Activation::kNone;
  Recurrence recurrence = Recurrence::kNone;
};

/// The paper's own comes first.
std::vector<std::string> architecture_names();
const Architecture& architecture_named(const std::string& name);

Floats initial_weights(const WeightLayout& layout, Random& random);

/// The layers and their working memory, for one thread. It is cheap to make, and the weights are the caller's.
class Network {
 public:
  /// An architecture with no recurrence takes one step, whatever `steps` says.
  Network(const Architecture& architecture, size_t steps);

  const WeightLayout& layout() const { return layout_; }
  size_t steps() const { return steps_; }
  /// An example is `steps()` inputs, oldest first.
  size_t example_size() const { return steps_ * input_size_; }

  /// One output for each example. They last until the next call.
  std::span<const float> forward(const Floats& weights, std::span<const float> examples);
  /// Adds the gradient of `share` times the sum of the squared errors, and returns that loss.
  double add_gradient(const Floats& weights, std::span<const float> examples, std::span<const float> targets,
                      float share, Floats& gradient);

 private:
  size_t steps_, input_size_;
  WeightLayout layout_;
  std::vector<std::unique_ptr<NetworkLayer>> layers_;
  std::vector<std::span<const float>> inputs_;  ///< Of each layer.
};

}  // namespace cellbench
