#pragma once

#include <span>
#include <string>

#include "core/sample.h"

namespace cellbench {

struct FadePoint {
  double age = 0;  ///< In cycles, or in any other measure that rises.
  double capacity_ah = 0;
  double deviation_ah = 0;
};

/// In the points' measure of age, from the last of them.
struct RemainingLife {
  double value = kUnknown;
  double low = kUnknown;  ///< Of a 90 % interval.
  double high = kUnknown;
  std::string note;  ///< Why there is no value.
};

/// Carries the fade so far down to a threshold. It cannot foresee a knee that has not begun. `points` are in order.
RemainingLife remaining_life(std::span<const FadePoint> points, double threshold_ah);

}  // namespace cellbench
