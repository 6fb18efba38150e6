#pragma once

#include "estimators/learned/trained_model.h"

namespace cellbench {

/// Runs `model`; or, if that is null, learns from the run's own checkpoints. Saved state fits only the same choice.
std::unique_ptr<Estimator> make_learned_estimator(const Method& method, const EstimatorSetup& setup,
                                                  std::shared_ptr<const TrainedModel> model = nullptr);

}  // namespace cellbench
