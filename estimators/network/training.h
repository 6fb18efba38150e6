#pragma once

#include "estimators/network/input_scaling.h"

namespace cellbench {

struct NetworkRecipe {
  Architecture architecture;
  size_t steps = 1;
  std::string optimiser;
  double learning_rate = 0;
  size_t epochs = 0;  ///< Zero chooses them by the number of examples.
  size_t batch = 1;
  bool augment = false;
  uint64_t seed = 0;
};

struct TrainedWeights {
  Floats weights;
  size_t examples = 0;
  size_t epochs = 0;
  double last_epoch_rmse = 0;
};

/// The charge that stands at `step` of the `steps` that end at `recent.back()`. The oldest stands in for missing ones.
inline const Observation& charge_at_step(std::span<const Observation> recent, size_t step, size_t steps) {
  return recent[std::max(recent.size() + step, steps) - steps];
}

/// Throws InputError if the training diverges.
TrainedWeights train_network(std::span<const CellHistory> cells, const NetworkRecipe& recipe,
                             const NetworkScaling& scaling, const TrainingProgress& progress);

}  // namespace cellbench
