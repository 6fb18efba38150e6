#pragma once

#include <span>
#include <vector>

#include "estimators/dva/linear_fit.h"
#include "estimators/dva/sweep.h"

namespace cellbench {

/// A series resistance and RC branches. With their time constants fixed, the voltage is linear in the resistances.
struct BranchModel {
  std::vector<size_t> loads;  ///< Indices into a LoadHistory.
  bool kinetic = false;       ///< Each is there a second time, for the compressed current.
  int soc_degree = 1;         ///< Each resistance is a polynomial in SOC.

  /// Appends a column for each resistance, with a row for each bin, times its weight. Each has a penalty row too, from
  /// `first_penalty_row` on, which keeps a resistance that the load does not reveal at zero.
  void add_columns(std::span<const SweepBin> bins, std::span<const double> weights, size_t first_penalty_row,
                   std::vector<FitColumn>& columns) const;
};

}  // namespace cellbench
