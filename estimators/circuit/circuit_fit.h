// Equivalent circuits for lab and online spectra. docs/spectra.md describes the method.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "estimators/circuit/circuit.h"

namespace cellbench {

/// A value with its standard error. Both are unknown if the data do not determine it.
struct Fitted {
  double value = kUnknown;
  double error = kUnknown;
  std::string why_undetermined;  ///< Empty if it is determined.

  bool determined() const { return known(value); }
};

struct FittedParameter : Fitted {
  std::string name;  ///< With its unit, such as "arc1_time_constant_s".
};

struct CircuitFit {
  /// Such as "L-R-ZARC-ZARC-W". Empty if there are too few points to fit anything.
  std::string structure;
  /// Gives the model's impedance at any frequency. It holds a number even for a parameter that is not determined.
  EquivalentCircuit circuit;
  std::vector<FittedParameter> parameters;

  /// The series resistance, if the band reaches high enough to tell it from the arcs.
  Fitted r0_ohm;
  /// The sum of the arcs' resistances, so it includes surface films. Unlike either arc's own, it does not jump when two
  /// arcs merge or part as a cell ages. An arc with far more capacitance than a double layer is diffusion, and left
  /// out.
  Fitted charge_transfer_ohm;
  /// Everything but diffusion: the sum of those two. A band of low frequencies determines it without either of them.
  Fitted total_resistance_ohm;

  double rms_residual_pct = kUnknown;  ///< Of the complex residuals, each relative to its point's magnitude.
  size_t points = 0;                   ///< Those that were used, and their band.
  double min_hz = kUnknown;
  double max_hz = kUnknown;

  bool fitted() const { return !structure.empty(); }
  /// The model over the band, densely enough to draw it; empty if nothing was fitted.
  Spectrum curve() const;
};

/// Takes the error of each point to be in proportion to its magnitude. Leaves out points that are not finite.
CircuitFit fit_circuit(const Spectrum& spectrum);
/// Uses the valid points, each weighted by its uncertainty.
CircuitFit fit_circuit(const OnlineSpectrum& spectrum);

void to_json(nlohmann::json& json, const Fitted& fitted);
void to_json(nlohmann::json& json, const CircuitFit& fit);

}  // namespace cellbench
