#pragma once

#include "estimators/learned/trained_model.h"

namespace cellbench {

/// The cells that `score_held_out` tests: a few of those with a measured capacity, spread over the list.
std::vector<size_t> cells_to_hold_out(std::span<const ObservedCell> cells);

/// Trains anew without each of those cells, or with a single cell without its later half, and scores the result on
/// what was left out. Runs of the same cell are left out together.
nlohmann::json score_held_out(const Method& method, const ModelCard& card, std::span<const ObservedCell> cells,
                              const TrainingProgress& progress);

}  // namespace cellbench
