// From one window's wavelet coefficients to its impedance, with an uncertainty and a verdict for each point.
#pragma once

#include <complex>
#include <span>

#include "core/sensor_lag.h"
#include "core/spectrum.h"

namespace cellbench {

/// Sums over the moments of one band that are clear of gaps and ends. Wv and Wi are the coefficients.
struct BandSums {
  double frequency_hz = 0;
  double period_s = 0;  ///< Between two moments.
  double count = 0;
  std::complex<double> cross;  ///< Wv conj(Wi)
  double current_power = 0;    ///< |Wi|²
  double voltage_power = 0;
  std::complex<double> turn;  ///< Wi conj(Wi of the moment before), and the same a moment later.
  double growth = 0;          ///< |Wi|² of the moment after, less that of the moment before.
};

struct WindowFacts {
  double duration_s = 0;
  double rate_hz = 0;
  double rms_current_a = 0;
  double voltage_noise_v2 = 0;  ///< Variances of one sample.
  double current_noise_a2 = 0;
  double current_variance_a2 = 0;
};

/// Beyond it, a load's edges fold back into a band. That starts sooner at a slow rate, which misses the cell's arcs.
inline double highest_valid_hz(double rate_hz) { return (rate_hz < 5 ? 0.11 : 0.22) * rate_hz; }

std::vector<OnlinePoint> window_impedance(std::span<const BandSums> bands, const WindowFacts& window,
                                          const SensorLag& lag);

}  // namespace cellbench
