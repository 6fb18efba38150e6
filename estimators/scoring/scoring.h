#pragma once

#include <map>
#include <span>

#include "core/records.h"
#include "estimators/estimator.h"

namespace cellbench {

/// In the unit of the values compared, except for `mape_pct`.
struct ErrorSummary {
  size_t count = 0;
  double mae = kUnknown;
  double max = kUnknown;
  double rmse = kUnknown;
  double mape_pct = kUnknown;
};

ErrorSummary summarise_errors(std::span<const double> predicted, std::span<const double> measured);

/// One measured capacity, and what each method said before it was measured.
struct Judgement {
  int64_t checkpoint = 0;
  int64_t cycle = 0;
  double time_s = 0;
  double measured_ah = 0;
  double hold_ah = kUnknown;          ///< The last checkpoint's value.
  double extrapolated_ah = kUnknown;  ///< A line in cycle number through all earlier checkpoints.
  std::map<std::string, double> estimated_ah;
};

/// The baselines are scored on exactly the checkpoints at which the estimator had an answer.
struct Score {
  std::string estimator;
  ErrorSummary error_ah;
  ErrorSummary hold_ah;
  ErrorSummary extrapolated_ah;
};

struct Validation {
  std::vector<Judgement> judgements;
  std::vector<Score> scores;
  ErrorSummary hold_ah;  ///< Over every checkpoint but the first.
  ErrorSummary extrapolated_ah;
};

/// Each sound capacity checkpoint judges each estimator's last estimate from before it began, provided that this was
/// made after the previous one. Both lists are in order of time.
Validation validate(const std::vector<CheckpointRecord>& checkpoints, const Estimates& estimates);

}  // namespace cellbench
