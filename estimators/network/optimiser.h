#pragma once

#include "estimators/network/layer.h"

namespace cellbench {

/// RMSprop and Adagrad, which both divide a step by the root of the past squared gradients: their moving mean, or their
/// sum.
class Optimiser {
 public:
  /// `name` is "rmsprop" or "adagrad".
  Optimiser(const std::string& name, const WeightLayout& layout);

  /// Leaves `gradient` zero.
  void step(float learning_rate, Floats& gradient, Floats& weights);

 private:
  float kept_, added_;
  std::vector<WeightBlock> blocks_;
  Floats squares_;
};

}  // namespace cellbench
