#include "estimators/indicators/indicators.h"

#include <algorithm>
#include <numeric>

#include "core/sample.h"

namespace cellbench {
namespace {

constexpr size_t kHighestHarmonic = 6;

struct SpectralIndicators {
  double peak_amplitude = 0;
  double peak_hz = kUnknown;
  double median_hz = kUnknown;
  double thd_db = kUnknown;
  double snr_db = kUnknown;
};

/// Each bin's power is taken as spread evenly over its width.
double median_bin(const std::vector<double>& density) {
  double missing = std::accumulate(density.begin(), density.end(), 0.0) / 2;
  size_t bin = 0;
  for (; bin + 1 < density.size() && density[bin] < missing; ++bin) missing -= density[bin];
  return static_cast<double>(bin) - 0.5 + missing / density[bin];
}

SpectralIndicators spectral_indicators(const PowerSpectrum& spectrum) {
  const std::vector<double>& density = spectrum.density;
  const auto peak = static_cast<size_t>(std::max_element(density.begin(), density.end()) - density.begin());
  if (peak == 0) return {};
  double harmonics = 0;
  double noise = 0;
  for (size_t bin = 1; bin < density.size(); ++bin) {
    if (bin != peak) (bin % peak == 0 && bin / peak <= kHighestHarmonic ? harmonics : noise) += density[bin];
  }
  return {density[peak], static_cast<double>(peak) * spectrum.spacing_hz, median_bin(density) * spectrum.spacing_hz,
          10 * std::log10(harmonics / density[peak]), 10 * std::log10(density[peak] / noise)};
}

}  // namespace

void IndicatorMeter::push(double value) {
  if (count++ == 0) first = lowest = highest = value;
  lowest = std::min(lowest, value);
  highest = std::max(highest, value);
  double power = 1;
  for (double& sum : power_sums) sum += power *= value - first;
  welch.push(value);
}

PowerSpectrum IndicatorMeter::spectrum() const {
  PowerSpectrum result = welch.spectrum(rate_hz);
  for (double& density : result.density) density *= gain() * gain();
  return result;
}

Indicators IndicatorMeter::indicators() const {
  const auto n = static_cast<double>(count);
  const auto [s1, s2, s3, s4] = power_sums;
  const double shift = s1 / n;
  const double squares = std::max(0.0, s2 - shift * s1);
  const double cubes = s3 - 3 * shift * s2 + 2 * shift * shift * s1;
  const double fourths = s4 - 4 * shift * s3 + 6 * shift * shift * s2 - 3 * shift * shift * shift * s1;
  const double variance = squares / (n - 1);

  const double zero = normalises ? lowest : 0;
  const double mean = (first - zero + shift) * gain();
  const double rms = std::hypot(mean, std::sqrt(squares / n) * gain());
  const double peak = std::max(std::abs(lowest - zero), std::abs(highest - zero)) * gain();
  const SpectralIndicators spectral = spectral_indicators(spectrum());
  Indicators result = {mean,
                       rms,
                       std::sqrt(variance) * gain(),
                       rms / mean,
                       peak,
                       peak / mean,
                       peak / rms,
                       fourths / (n - 1) / (variance * variance),
                       cubes / (n - 1) / std::pow(variance, 1.5),
                       spectral.peak_amplitude,
                       spectral.peak_hz,
                       spectral.median_hz,
                       spectral.thd_db,
                       spectral.snr_db};
  for (double& value : result) {
    if (!std::isfinite(value)) value = kUnknown;
  }
  return result;
}

}  // namespace cellbench
