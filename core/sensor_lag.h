#pragma once

namespace cellbench {

/// How a channel's voltage reading trails its current reading.
struct SensorLag {
  double filter_s = 0;  ///< The time constant of a first-order filter.
  double delay_s = 0;
};

}  // namespace cellbench
