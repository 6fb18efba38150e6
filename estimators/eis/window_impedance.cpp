#include "estimators/eis/window_impedance.h"

#include <algorithm>
#include <numbers>

#include "estimators/eis/morse_transform.h"

namespace cellbench {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

/// Of a band, as fractions of its frequency: the width that lets noise in, and the rate of independent looks at it.
constexpr double kNoiseWidth = 1.7725 * kMorseWidth;
constexpr double kLooksWidth = std::numbers::sqrt2 * kNoiseWidth;

constexpr double kLeastCoverage = 0.2;
constexpr double kLeastCoherence = 0.7;
/// Against the window's own current. Below it, a band holds only the ripple of a steady load.
constexpr double kLeastExcitation = 2e-4;
/// Further from the band's own frequency, in its logarithm, what is seen has leaked in from a neighbour.
constexpr double kFurthestOffset = 0.25;
constexpr double kFurthestUnmoved = 0.12;
constexpr double kLargestUncertainty = 0.15;
/// How steeply a cell's impedance can change with frequency, on logarithmic scales, if the neighbours cannot tell.
constexpr double kUsualSlope = 0.3;

/// A cell's own nonlinearity costs a few per cent at a hertz and below, so as much noise does no harm there. By 20 Hz
/// it is linear, and what changes with health is small.
double largest_noise_error(double frequency_hz) { return std::clamp(0.07 / frequency_hz, 0.0035, 0.03); }

/// What one band saw, before it is moved to its own frequency.
struct Look {
  Complex impedance_ohm{kUnknown, kUnknown};
  Complex log_omega;  ///< Of the load within the band. It is complex where the load grows or fades over the window.
  double looks = 0;
  double incoherence = 1;
  double noise_error = kUnlimited;  ///< Relative, like the next.
  double scatter_error = kUnlimited;
  bool excited = false;
};

double log_omega_of(const BandSums& band) { return std::log(2 * pi * band.frequency_hz); }
double looks_of(const BandSums& band) { return band.count * band.period_s * kLooksWidth * band.frequency_hz; }
/// What white noise of unit variance adds to a band's sum of squares.
double noise_gain(const BandSums& band, const WindowFacts& window) {
  return band.count * 4 * kNoiseWidth * band.frequency_hz / window.rate_hz;
}
double unexplained_power(const BandSums& band) {
  return std::max(0.0, band.voltage_power - std::norm(band.cross) / band.current_power);
}

/// White noise is in every band, so it cannot be more than the quietest of the well-averaged ones leaves unexplained.
double noise_ceiling_v2(std::span<const BandSums> bands, const WindowFacts& window) {
  double ceiling_v2 = kUnlimited;
  for (const BandSums& band : bands) {
    const double looks = looks_of(band);
    // The fewer the looks, the further a band can fall below the truth by chance.
    if (looks >= 4)
      ceiling_v2 =
          std::fmin(ceiling_v2, std::max(1.5, 1 + 8 / looks) * unexplained_power(band) / noise_gain(band, window));
  }
  return ceiling_v2;
}

Look look_at(const BandSums& band, const WindowFacts& window, double ceiling_v2, const SensorLag& lag) {
  if (!(band.current_power > 0 && std::norm(band.cross) > 0)) return {};
  Look look{.looks = looks_of(band), .incoherence = unexplained_power(band) / band.voltage_power};
  const double gain = noise_gain(band, window);
  const double squared_ohm = std::norm(band.cross / band.current_power);
  const double noise_v2 = window.voltage_noise_v2 + squared_ohm * window.current_noise_a2;
  // Noise on the current makes the impedance read low. It is taken off where the noise's size can be believed.
  const double current_noise =
      noise_v2 <= 2 * ceiling_v2 ? std::min(window.current_noise_a2 * gain, look.incoherence * band.current_power) : 0;
  const double power = band.current_power - std::min(current_noise, band.current_power / 2);

  const double own_omega = 2 * pi * band.frequency_hz;
  const Complex omega(own_omega + std::arg(band.turn * std::polar(1.0, -own_omega * band.period_s)) / band.period_s,
                      -band.growth / (4 * band.period_s * band.current_power));
  look.log_omega = std::log(omega);
  const Complex s = Complex(0, 1) * omega;
  look.impedance_ohm = band.cross / power * (1.0 + s * lag.filter_s) * std::exp(s * lag.delay_s);
  const double explained = squared_ohm * band.current_power;
  look.noise_error = std::sqrt(std::min(noise_v2, ceiling_v2) * gain / explained / std::max(look.looks, 1.0));
  look.scatter_error = std::sqrt(unexplained_power(band) / explained / std::max(look.looks - 1, 0.5));
  look.excited = band.count * band.period_s >= kLeastCoverage * window.duration_s &&
                 look.incoherence <= 1 - kLeastCoherence &&
                 power / band.count >= 2 * std::pow(kLeastExcitation * window.rms_current_a, 2) &&
                 // More than the window's own variance can only have come from a neighbour, along a long wavelet.
                 power / band.count <= 4 * window.current_variance_a2 && look.noise_error <= 0.03 &&
                 std::abs(look.log_omega - log_omega_of(band)) <= kFurthestOffset;
  return look;
}

/// The change of impedance with the logarithm of frequency, from the bands on either side. Unknown if they are silent.
Complex slope_at(const std::vector<Look>& looks, size_t index) {
  constexpr double kNeighbourhood = 0.4;
  const Look& own = looks[index];
  Complex rise;
  double run = 0;
  for (const Look& other : looks) {
    const Complex apart = other.log_omega - own.log_omega;
    if (!other.excited || std::norm(apart) > kNeighbourhood * kNeighbourhood) continue;
    rise += std::conj(apart) * (other.impedance_ohm - own.impedance_ohm);
    run += std::norm(apart);
  }
  return run >= 0.01 ? rise / run : Complex(kUnknown, kUnknown);
}

/// Samples cannot tell where between two of them a load's edge fell, which shifts whatever is not ohmic by up to half a
/// sample. No scatter shows that. How much is not ohmic is judged from the spectrum's own rise below its top.
double edge_error_ohm(const std::vector<Look>& looks, size_t index, double rate_hz) {
  const Look& own = looks[index];
  const Look& top = *std::ranges::find_if(looks, &Look::excited);
  double dynamic_ohm = 0.05 * std::abs(own.impedance_ohm);
  for (size_t i = index; i < looks.size(); ++i) {
    if (!looks[i].excited) continue;
    if (own.log_omega.real() - looks[i].log_omega.real() > std::log(3.0)) break;
    dynamic_ohm = std::max(dynamic_ohm, 1.5 * std::abs(looks[i].impedance_ohm - top.impedance_ohm));
  }
  return dynamic_ohm * std::exp(own.log_omega.real()) / rate_hz / 2;
}

}  // namespace

std::vector<OnlinePoint> window_impedance(std::span<const BandSums> bands, const WindowFacts& window,
                                          const SensorLag& lag) {
  const double ceiling_v2 = noise_ceiling_v2(bands, window);
  std::vector<Look> looks;
  looks.reserve(bands.size());
  for (const BandSums& band : bands) looks.push_back(look_at(band, window, ceiling_v2, lag));
  std::vector<OnlinePoint> points;
  for (size_t i = 0; i < bands.size(); ++i) {
    const Look& look = looks[i];
    const double frequency_hz = bands[i].frequency_hz;
    OnlinePoint& point = points.emplace_back(OnlinePoint{{frequency_hz, kUnknown, kUnknown}});
    if (!look.excited) continue;
    // A band measures the impedance where its load is strongest, which is seldom at its middle.
    const Complex offset = log_omega_of(bands[i]) - look.log_omega;
    const Complex slope = slope_at(looks, i);
    const bool has_slope = known(slope.real());
    const Complex impedance_ohm = look.impedance_ohm + (has_slope ? slope * offset : Complex{});
    const double size_ohm = std::abs(impedance_ohm);
    const double shift_error = std::abs(offset) * (has_slope ? 0.3 * std::abs(slope) / size_ohm : kUsualSlope);
    const double error = std::hypot(std::max(look.noise_error, look.scatter_error), shift_error);
    point = {{frequency_hz, impedance_ohm.real(), impedance_ohm.imag()},
             std::hypot(error * size_ohm, edge_error_ohm(looks, i, window.rate_hz))};
    // Under constant power, the current follows the voltage perfectly, and as a negative resistance.
    point.valid = impedance_ohm.real() > 0 && error <= kLargestUncertainty &&
                  look.noise_error <= largest_noise_error(frequency_hz) &&
                  frequency_hz <= highest_valid_hz(window.rate_hz) &&
                  (has_slope || std::abs(offset) <= kFurthestUnmoved);
  }
  return points;
}

}  // namespace cellbench
