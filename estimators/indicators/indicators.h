// The 14 health indicators of El-Dalahmeh et al.
#pragma once

#include <array>

#include "estimators/signal/welch.h"

namespace cellbench {

inline constexpr std::array kIndicatorNames = {"mean",
                                               "rms",
                                               "std",
                                               "shape_factor",
                                               "peak",
                                               "impulse_factor",
                                               "crest_factor",
                                               "kurtosis",
                                               "skewness",
                                               "peak_amplitude",
                                               "peak_frequency_hz",
                                               "median_frequency_hz",
                                               "thd_db",
                                               "snr_db"};
inline constexpr size_t kIndicatorCount = kIndicatorNames.size();

/// In the order of their names. One that the signal does not define, such as a constant's skewness, is unknown.
using Indicators = std::array<double, kIndicatorCount>;

/// Takes an evenly sampled signal a value at a time, in constant memory.
struct IndicatorMeter {
  static constexpr int64_t kShortest = 8;

  double rate_hz = 1;
  bool normalises = false;  ///< Scales the signal to run from 0 to 1.
  WelchAverage welch;

  int64_t count = 0;
  double first = 0;
  double lowest = 0;
  double highest = 0;
  std::array<double, 4> power_sums{};  ///< Of the differences from the first value, which keeps their precision.

  void push(double value);
  /// These need kShortest values or more.
  PowerSpectrum spectrum() const;
  Indicators indicators() const;

 private:
  double gain() const { return normalises && highest > lowest ? 1 / (highest - lowest) : 1; }
};

}  // namespace cellbench
