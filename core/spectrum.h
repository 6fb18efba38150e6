#pragma once

#include <vector>

#include "core/sample.h"

namespace cellbench {

/// The imaginary part is negative where the cell is capacitive.
struct ImpedancePoint {
  double frequency_hz = 0;
  double re_ohm = 0;
  double im_ohm = 0;
};

using Spectrum = std::vector<ImpedancePoint>;

/// The ohmic resistance: where a spectrum, from high to low frequency, crosses the real axis. Unknown if it does not.
double intercept_ohm(const Spectrum& spectrum);

/// An impedance that was worked out from the load itself.
struct OnlinePoint : ImpedancePoint {
  double uncertainty_ohm = kUnknown;  ///< The root mean square of the complex error.
  bool valid = false;
};

/// One window of a load, and what it says of the impedance.
struct OnlineSpectrum {
  double start_s = 0;
  double end_s = 0;
  double soc_pct = kUnknown;  ///< In the mean over the window, like the next three.
  double temperature_c = kUnknown;
  double mean_current_a = kUnknown;
  double rms_current_a = kUnknown;
  bool regenerating = false;  ///< Some of its charge went into the cell.
  bool large_signal = false;  ///< The load is so hard that a cell's impedance is well below what a lab would measure.
  std::vector<OnlinePoint> points;  ///< From high to low frequency.
};

/// A galvanostatic impedance sweep.
struct SweepRequest {
  std::vector<double> frequencies_hz;  ///< From high to low.
  double amplitude_a = 0;
  int averages = 1;  ///< Periods measured at each frequency.
};

}  // namespace cellbench
