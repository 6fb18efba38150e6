#pragma once

#include <cstdint>

namespace cellbench {

enum class Mode : uint8_t { off, current, voltage, power, resistance };

/// What a cycler is to do: follow `value`, but give way at the bounds.
struct SetPoint {
  Mode mode = Mode::off;
  double value = 0;  ///< A, V, W or ohm. Positive current and power charge; a resistance discharges.
  double min_voltage_v = 0;
  double max_voltage_v = 0;
  double max_charge_a = 0;
  double max_discharge_a = 0;  ///< A magnitude.

  bool on() const { return mode != Mode::off; }
  bool operator==(const SetPoint&) const = default;
};

}  // namespace cellbench
