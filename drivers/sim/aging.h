#pragma once

#include "core/cell.h"

namespace cellbench {

/// Capacity lost to time and to use, by the usual semi-empirical laws:
///
///     calendar         a exp(b SOC) exp(-Ea / RT) t^0.5
///     cycling, LFP     B(C) exp(-Ea / RT) Ah^0.55
///     cycling, others  (a T^2 + b T + c) exp(d C) Ah
///
/// Each is summed in the form that is linear in t or Ah, so that conditions may change along the way.
struct Aging {
  double calendar_sum = 0;
  double cycling_sum = 0;

  /// `throughput` is the charge moved in this time, in rated capacities.
  void add(Chemistry chemistry, double duration_s, double throughput, double c_rate, double soc, double temperature_c);
  /// As a fraction of the initial capacity.
  double loss(Chemistry chemistry) const;
};

/// How much faster a process with this activation energy is than at 25 °C.
double arrhenius(double activation_j_per_mol, double temperature_c);

}  // namespace cellbench
