// What every chamber driver checks.
#pragma once

#include "drivers/device.h"

namespace cellbench {

/// Controllers keep tenths of a degree.
inline constexpr double kSetPointToleranceC = 0.1;

inline bool holds_target(double set_point_c, double target_c) {
  return std::abs(set_point_c - target_c) <= kSetPointToleranceC;
}

/// Empty if the target is within the chamber's range. It reads on from the chamber's address.
std::string objection_to(double target_c, const ChamberInfo& info);
/// The same, if the set point that was read back is the target.
std::string objection_to_read_back(double set_point_c, double target_c);

}  // namespace cellbench
