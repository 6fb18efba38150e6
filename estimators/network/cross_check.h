// The network's uncertainty. Its error on an unseen cell would take another training for each cell to measure. A ridge
// regression on the same input takes milliseconds, so it is that which is tried with each cell left out.
#pragma once

#include "estimators/learned/ridge.h"
#include "estimators/network/input_scaling.h"

namespace cellbench {

class CrossCheck {
 public:
  static CrossCheck fit(const Architecture& architecture, std::span<const CellHistory> cells);

  /// The root mean square of two signs of the error: the regression's own on an unseen cell, and how far `soh` lies
  /// from its answer for this charge, which grows where either is out of its depth.
  double deviation(const Architecture& architecture, const Observation& observation, double soh) const;
  double left_out_rmse() const { return ridge_.left_out_rmse; }

  nlohmann::json save() const;
  static CrossCheck load(const Architecture& architecture, const nlohmann::json& saved);

 private:
  RidgeModel ridge_;
};

}  // namespace cellbench
