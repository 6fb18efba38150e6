// How the voltage answers the current. Unlike statistics of the voltage alone, this hardly depends on which load
// happened to be drawn. With I the C-rate, q its integral over the window in hours, and In the current through a lag
// of n seconds, it is the least-squares fit of
//
//     V = V0 + a q + b q² + R I + c q I + d I |I| + R2 I2 + R8 I8 + R32 I32
#pragma once

#include <array>
#include <cstddef>

#include "core/sample.h"

namespace cellbench {

inline constexpr size_t kResponseTerms = 8;
/// The coefficients in the order above, and last V0.
using LoadResponse = std::array<double, kResponseTerms + 1>;

/// The normal equations of one window or many. The last variable is the voltage.
struct ResponseSums {
  static constexpr size_t kVariables = kResponseTerms + 1;

  double weight = 0;
  std::array<double, kVariables> sums{};
  /// The lower triangle, row by row.
  std::array<double, kVariables*(kVariables + 1) / 2> products{};

  /// Scales what is here by `kept`, and adds `other`.
  void merge(double kept, const ResponseSums& other);
  /// For sums from `ResponseMeter::centred`.
  LoadResponse solve() const;
  double mean_c_rate() const;
  double mean_voltage_v() const { return sums.back() / weight; }
};

struct ResponseMeter {
  static constexpr std::array kLagsS = {2.0, 8.0, 32.0};

  ResponseSums plain;
  double last_s = kUnknown;
  double charge = 0;
  std::array<double, kLagsS.size()> lagged{};
  // Only a cache.
  double decay_interval_s = kUnknown;
  std::array<double, kLagsS.size()> decays{};

  void push(double time_s, double voltage_v, double c_rate);
  /// With products about the window's own means, so that windows from different states of charge can be merged.
  ResponseSums centred() const;
};

}  // namespace cellbench
