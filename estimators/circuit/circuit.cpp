#include "estimators/circuit/circuit.h"

#include <numbers>

namespace cellbench {

double angular_frequency(double frequency_hz) { return 2 * std::numbers::pi * frequency_hz; }

bool is_usable(const ImpedancePoint& point) {
  return std::isnormal(point.frequency_hz) && point.frequency_hz > 0 &&
         std::isnormal(point.re_ohm * point.re_ohm + point.im_ohm * point.im_ohm);
}

std::complex<double> EquivalentCircuit::impedance_ohm(double frequency_hz) const {
  const std::complex<double> j_omega(0, angular_frequency(frequency_hz));
  std::complex<double> sum = series_ohm + j_omega * inductance_h + warburg_ohm * std::pow(j_omega, -warburg_exponent);
  for (const Zarc& arc : arcs)
    sum += arc.resistance_ohm / (1.0 + std::pow(j_omega * arc.time_constant_s, arc.exponent));
  return sum;
}

Spectrum EquivalentCircuit::spectrum(const std::vector<double>& frequencies_hz) const {
  Spectrum points;
  for (const double frequency_hz : frequencies_hz) {
    const std::complex<double> z = impedance_ohm(frequency_hz);
    points.push_back({frequency_hz, z.real(), z.imag()});
  }
  return points;
}

}  // namespace cellbench
