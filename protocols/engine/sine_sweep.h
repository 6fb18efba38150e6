#pragma once

#include <array>

#include "core/sample.h"
#include "core/spectrum.h"

namespace cellbench {

/// Low-frequency impedance through a cycler: a staircase sine of current, and a least-squares fit of the answer.
struct SineSweep {
  static constexpr int kStairsPerPeriod = 16;
  /// Each stair is sampled at its middle, where it equals the sine that it stands for, and at its end.
  static double highest_hz(double min_sample_period_s) { return 1 / (2 * kStairsPerPeriod * min_sample_period_s); }

  size_t index = 0;  ///< Of the frequency.
  double elapsed_s = 0;
  long fitted_stair = -1;
  /// Normal equations on the basis cos, sin, 1, t: four rows, each with a right side for voltage and for current.
  std::array<std::array<double, 6>, 4> sums{};
  Spectrum spectrum;

  bool done(const SweepRequest& request) const { return index >= request.frequencies_hz.size(); }
  double current_a(const SweepRequest& request) const;
  double next_sample_in_s(const SweepRequest& request) const;
  void take(const SweepRequest& request, const Sample& sample, double interval_s);
  /// After an interruption, the frequency in progress starts over.
  void restart_frequency();
};

}  // namespace cellbench
