#pragma once

#include <complex>
#include <vector>

#include "core/spectrum.h"

namespace cellbench {

/// A resistor in parallel with a constant-phase element: R / (1 + (jωτ)^exponent), a depressed arc.
struct Zarc {
  double resistance_ohm = 0;
  double time_constant_s = 1;
  double exponent = 1;

  /// Of the ideal arc with the same width and apex frequency.
  double capacitance_f() const { return time_constant_s / resistance_ohm; }
};

inline constexpr double kIdealWarburgExponent = 0.5;

/// Elements in series. One that is absent has the size zero.
struct EquivalentCircuit {
  double inductance_h = 0;
  double series_ohm = 0;
  std::vector<Zarc> arcs;  ///< From fast to slow.
  double warburg_ohm = 0;  ///< The magnitude of W / (jω s)^exponent at ω = 1/s.
  double warburg_exponent = kIdealWarburgExponent;

  std::complex<double> impedance_ohm(double frequency_hz) const;
  Spectrum spectrum(const std::vector<double>& frequencies_hz) const;
};

double angular_frequency(double frequency_hz);

/// Finite, at a frequency above zero, and of a size that a residual can be relative to.
bool is_usable(const ImpedancePoint& point);

}  // namespace cellbench
