#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace cellbench {

/// A one-sided power spectral density, from 0 Hz up.
struct PowerSpectrum {
  double spacing_hz = 0;
  std::vector<double> density;
};

/// Welch's method, a value at a time: a rectangular window, half overlap, and each segment's mean removed.
struct WelchAverage {
  size_t segment = 256;

  std::vector<double> pending;
  std::vector<double> power_sums;
  int64_t segments = 0;

  void push(double value);
  /// A signal shorter than a segment is one segment. Needs two values or more.
  PowerSpectrum spectrum(double rate_hz) const;
};

}  // namespace cellbench
