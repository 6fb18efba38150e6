#pragma once

#include "estimators/circuit/circuit.h"

namespace cellbench {

/// What a lab's small-signal spectrum should become at a window's current and temperature. `circuit` is its fit.
/// Each arc follows Butler-Volmer and Arrhenius with textbook constants; nothing is fitted to the window.
Spectrum spectrum_under_load(const Spectrum& lab, const EquivalentCircuit& circuit, double lab_temperature_c,
                             const OnlineSpectrum& window, double series_count);

}  // namespace cellbench
