#pragma once

#include "estimators/network/charge_image.h"
#include "estimators/network/network.h"

namespace cellbench {

/// An observation's image, or for an architecture with no convolutions its time at constant current.
std::span<const float> network_input(const Architecture& architecture, const Observation& observation);

/// Standardises each column of the input, and the label, by the training cells.
struct NetworkScaling {
  std::vector<double> means;
  std::vector<double> gains;  ///< Zero for a column that was never known.
  double label_mean = 0;
  double label_spread = 0;

  static NetworkScaling fit(const Architecture& architecture, std::span<const CellHistory> cells);
  /// An unknown value becomes the mean.
  void apply(std::span<float> input) const;

  nlohmann::json save() const;
  static NetworkScaling load(const Architecture& architecture, const nlohmann::json& saved);
};

}  // namespace cellbench
