// These instruments take one current and one voltage, so a set point with two bounds has to be given a direction.
#pragma once

#include "drivers/device.h"
#include "drivers/links/stream.h"

namespace cellbench {

/// A current that gives way at a voltage. Zero current is a rest.
struct Leg {
  double current_a = 0;
  double bound_v = 0;

  bool rests() const { return current_a == 0; }
  bool charges() const { return current_a > 0; }
  bool operator==(const Leg&) const = default;
};

/// A reading this near to a voltage does not tell which side of it the cell is on.
double dead_band_v(double voltage_v);

/// A held voltage goes the way that `flowing_a` does. If that is 0, it goes toward the set value from `voltage_v`.
Leg leg_for(const SetPoint& set_point, double voltage_v, double flowing_a, const Leg& present);

/// The reading's current, or 0 if that is within the instrument's error.
double flowing_a(const CyclerReading& reading, const CyclerInfo& info);

/// Refuses a set point that could ask for more than the ratings, before any of it is sent.
void check_ratings(const SetPoint& set_point, const CyclerInfo& info, double min_voltage_v, const Stream& stream);

}  // namespace cellbench
