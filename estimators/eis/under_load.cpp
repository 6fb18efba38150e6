#include "estimators/eis/under_load.h"

namespace cellbench {
namespace {

constexpr double kGasConstant = 8.314;
constexpr double kFaraday = 96485;
constexpr double kZeroCelsiusK = 273.15;
/// Activation energies in J/mol, typical of lithium-ion cells.
constexpr double kChargeTransferEnergy = 55e3;
constexpr double kDiffusionEnergy = 15e3;

}  // namespace

Spectrum spectrum_under_load(const Spectrum& lab, const EquivalentCircuit& circuit, double lab_temperature_c,
                             const OnlineSpectrum& window, double series_count) {
  const double lab_k = lab_temperature_c + kZeroCelsiusK;
  const double now_k = known(window.temperature_c) ? window.temperature_c + kZeroCelsiusK : lab_k;
  const auto warming = [&](double energy) { return std::exp(energy / kGasConstant * (1 / lab_k - 1 / now_k)); };
  const double linear_v = series_count * 2 * kGasConstant * now_k / kFaraday;

  EquivalentCircuit loaded = circuit;
  loaded.warburg_ohm /= warming(kDiffusionEnergy);
  for (Zarc& arc : loaded.arcs) {
    const double warm = warming(kChargeTransferEnergy);
    const double faster = warm * std::hypot(1.0, window.rms_current_a * arc.resistance_ohm / warm / linear_v);
    // The resistance falls, and the capacitance beside it stays.
    arc.resistance_ohm /= faster;
    arc.time_constant_s /= std::pow(faster, 1 / arc.exponent);
  }
  Spectrum expected = lab;
  for (ImpedancePoint& point : expected) {
    const std::complex<double> change =
        loaded.impedance_ohm(point.frequency_hz) - circuit.impedance_ohm(point.frequency_hz);
    point.re_ohm += change.real();
    point.im_ohm += change.imag();
  }
  return expected;
}

}  // namespace cellbench
