#pragma once

#include "estimators/learned/trained_model.h"

namespace cellbench {

struct CyclePrediction {
  double time_s = 0;
  CheckedPrediction prediction;
};

/// By cycle; of a cycle's several charges or loads, the surest. What gave no answer is told in `warnings`.
using CyclePredictions = std::map<int64_t, CyclePrediction>;
CyclePredictions predict_cycles(const TrainedModel& model, const Observations& observations,
                                std::vector<std::string>& warnings);

nlohmann::json describe_predictions(const CyclePredictions& cycles, double rated_ah);

}  // namespace cellbench
