// A learned method, tried on data that it was not trained on. Everything is a fraction of the rated capacity.
#pragma once

#include "estimators/fusion/remaining_life.h"
#include "estimators/learned/trained_model.h"
#include "estimators/scoring/scoring.h"

namespace cellbench {

struct EvaluationPlan {
  bool forward = false;          ///< Train on the tested cell's past alone, instead of on the other cells.
  int64_t known_cycles = -1;     ///< The tested cell's cycles up to this join the training. Forward: half by default.
  int64_t checkpoint_every = 0;  ///< If set, the fused estimate is scored too, told a capacity every so many cycles.
  double end_of_life_soh = 0.8;
};

struct TestedPoint {
  int64_t cycle = 0;
  double measured = 0;
  std::map<std::string, Prediction> said;  ///< By the estimator, the fused estimate and each baseline.
  bool out_of_range = false;
};

struct FoldScore {
  ErrorSummary error;
  size_t covered = 0;  ///< By the 90 % interval.
  size_t with_interval = 0;
};

/// What was foreseen half-way to the threshold, from the estimates up to then.
struct LifeTrial {
  int64_t at_cycle = 0;
  double true_cycles = kUnknown;  ///< Unknown if the cell never got there.
  RemainingLife foreseen;
};

struct Fold {
  std::vector<TestedPoint> points;
  size_t unanswered = 0;  ///< Sound capacities that had no estimate to judge.
  std::map<std::string, FoldScore> scores;
  LifeTrial life;
};

/// Trains without `cells[tested]` or its future, and scores at its measured capacities. Throws InputError.
Fold evaluate_fold(const Method& method, const ModelCard& card, std::span<const ObservedCell> cells, size_t tested,
                   const EvaluationPlan& plan, const TrainingProgress& progress);

}  // namespace cellbench
