#pragma once

#include "core/sample.h"

namespace cellbench {

struct Node;

/// Trip limits: a reading beyond one switches the channel off. Currents and powers are magnitudes.
struct Limits {
  double min_voltage_v = -kUnlimited;
  double max_voltage_v = kUnlimited;
  double max_charge_a = kUnlimited;
  double max_discharge_a = kUnlimited;
  double max_power_w = kUnlimited;
  double min_temperature_c = -kUnlimited;
  double max_temperature_c = kUnlimited;
  double max_temperature_rise_c_per_min = kUnlimited;
  double max_one_way_ah = kUnlimited;  ///< Net charge moved in one direction without a break.
  double max_step_s = kUnlimited;      ///< Time under load in one step.

  bool operator==(const Limits&) const = default;
  /// The tighter of the two in every field.
  Limits tightened(const Limits& other) const;
};

/// Reads a "limits" object. What it does not name stays as in `defaults`.
Limits read_limits(const Node& node, const Limits& defaults = {});

}  // namespace cellbench
