#pragma once

#include "estimators/indicators/elm.h"
#include "estimators/indicators/pooled_load.h"
#include "estimators/indicators/ranking.h"

namespace cellbench {

/// Machines that each read one load. Those whose load was observed vote, so any load may be missing.
struct ElmEnsemble final : Model {
  struct Member {
    uint32_t load = 0;
    Elm machine;
  };

  std::vector<Member> members;
  /// The mean products of the members' left-out errors, row by row.
  std::vector<double> error_products;
  /// Of the labels in training.
  double lowest_soh = 0;
  double highest_soh = 0;
  /// The mean over the loads, and the share of them whose machines read the indicator.
  std::array<IndicatorRank, kIndicatorCount> ranks;
  Indicators used{};

  ElmEnsemble() = default;
  /// Throws if `saved` is not sound.
  explicit ElmEnsemble(const nlohmann::json& saved);

  Prediction predict(std::span<const Observation> recent) const override;
  nlohmann::json summary() const override;
  nlohmann::json save() const override;
};

struct EnsembleOptions {
  /// One machine for each load, on the ranked indicators alone and with no direct links.
  bool as_in_paper = false;
  double threshold = 0;
  size_t hidden = 0;
  uint64_t seed = 0;
};

/// Throws InputError if no load has three labelled observations.
std::unique_ptr<ElmEnsemble> train_ensemble(std::span<const CellHistory> cells, const EnsembleOptions& options,
                                            const TrainingProgress& progress);

}  // namespace cellbench
