#include "estimators/signal/welch.h"

#include <algorithm>
#include <complex>
#include <unsupported/Eigen/FFT>

namespace cellbench {
namespace {

void add_periodogram(const std::vector<double>& values, std::vector<double>& sums) {
  // It keeps its tables between calls.
  thread_local Eigen::FFT<double> fft({}, Eigen::FFT<double>::HalfSpectrum);
  thread_local std::vector<double> shifted;
  thread_local std::vector<std::complex<double>> bins;
  // An offset changes only the first bin, which removing the mean empties. Without one, a constant gives exact zeros.
  shifted.resize(values.size());
  std::ranges::transform(values, shifted.begin(), [&](double value) { return value - values[0]; });
  fft.fwd(bins, shifted);
  sums.resize(bins.size());
  for (size_t k = 1; k < bins.size(); ++k) sums[k] += bins[k].real() * bins[k].real() + bins[k].imag() * bins[k].imag();
}

}  // namespace

void WelchAverage::push(double value) {
  pending.push_back(value);
  if (pending.size() < segment) return;
  add_periodogram(pending, power_sums);
  ++segments;
  pending.erase(pending.begin(), pending.end() - static_cast<std::ptrdiff_t>(segment / 2));
}

PowerSpectrum WelchAverage::spectrum(double rate_hz) const {
  const size_t length = segments > 0 ? segment : pending.size();
  PowerSpectrum result{rate_hz / static_cast<double>(length), power_sums};
  if (segments == 0) add_periodogram(pending, result.density);
  const double scale =
      1 / (rate_hz * static_cast<double>(length) * static_cast<double>(std::max<int64_t>(segments, 1)));
  for (size_t k = 0; k < result.density.size(); ++k) result.density[k] *= (2 * k == length ? 1 : 2) * scale;
  return result;
}

}  // namespace cellbench
