#pragma once

#include <vector>

namespace cellbench {

/// The imaginary part is negative where the cell is capacitive.
struct ImpedancePoint {
  double frequency_hz = 0;
  double re_ohm = 0;
  double im_ohm = 0;
};

using Spectrum = std::vector<ImpedancePoint>;

/// A galvanostatic impedance sweep.
struct SweepRequest {
  std::vector<double> frequencies_hz;  ///< From high to low.
  double amplitude_a = 0;
  int averages = 1;  ///< Periods measured at each frequency.
};

}  // namespace cellbench
