// Fits a circuit whose elements are given. fit_circuit() chooses among them.
#pragma once

#include <span>

#include "estimators/circuit/circuit.h"
#include "estimators/circuit/least_squares.h"

namespace cellbench {

struct WeightedPoint {
  double frequency_hz = 0;
  std::complex<double> impedance_ohm;
  double weight_per_ohm = 0;
};

enum class Diffusion { none, ideal, free_exponent };

/// Which elements a circuit has, and where each stands among its parameters.
struct Structure {
  bool inductor = false;
  size_t arcs = 0;
  Diffusion diffusion = Diffusion::none;

  static constexpr size_t kSeries = 0;
  /// Its resistance, followed by the logarithm of its time constant and by its exponent.
  static size_t arc(size_t index) { return 1 + 3 * index; }
  /// Its size, followed by its exponent if that is free.
  size_t warburg() const { return arc(arcs); }
  size_t inductance() const {
    return warburg() + (diffusion == Diffusion::none ? 0 : diffusion == Diffusion::ideal ? 1 : 2);
  }
  size_t size() const { return inductance() + (inductor ? 1 : 0); }
};

struct StructureFit {
  Structure structure;
  std::vector<double> parameters;  ///< With the arcs from fast to slow.
  Linearisation at_minimum;        ///< The weighted real and imaginary residual of each point in turn.

  EquivalentCircuit circuit() const;
};

/// The best of several starts. `points` run from high to low frequency.
StructureFit fit_structure(std::span<const WeightedPoint> points, const Structure& structure);
/// The same structure without its inductor, from where `fit` ended.
StructureFit refit_without_inductor(std::span<const WeightedPoint> points, const StructureFit& fit);

}  // namespace cellbench
