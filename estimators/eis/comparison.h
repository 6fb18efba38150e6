// Online spectra against a lab's.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <optional>

#include "estimators/eis/window_impedance.h"

namespace cellbench {

/// Interpolated over the logarithm of frequency. Unknown outside the spectrum.
std::complex<double> impedance_at(const Spectrum& spectrum, double frequency_hz);
/// The size of the complex difference, as a percentage of the lab's impedance. Unknown if either has none.
double error_pct(const OnlinePoint& point, const Spectrum& lab);

/// Within these, two spectra are of the same state of the cell.
inline constexpr double kSameSocPct = 5;
inline constexpr double kSameTemperatureC = 5;

/// Median errors of valid points, band by band, over any number of windows.
class ImpedanceScore {
 public:
  void add(const OnlineSpectrum& online, const Spectrum& lab);
  /// `median_error_pct`, `points` (that the lab's spectra cover) and `valid_points`, overall and under `bands`.
  nlohmann::json to_json() const;

 private:
  std::vector<std::pair<double, double>> errors_;  ///< By frequency; unknown for an invalid point.
};

/// The lag that best explains how windows, worked out with none, differ from the lab's spectra. Each window may also
/// differ by a plain factor, as a warmer or harder-working cell does. Nothing if they share too few frequencies.
std::optional<SensorLag> calibrate_lag(const std::vector<std::pair<const OnlineSpectrum*, const Spectrum*>>& pairs);

nlohmann::json describe(const OnlineSpectrum& spectrum);

}  // namespace cellbench
