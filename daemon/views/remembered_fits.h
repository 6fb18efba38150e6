// Fitting a circuit takes far longer than reading its spectrum, and a page asks for the same ones again and again.
// They are remembered by the spectrum's own numbers, so nothing can go stale. Any thread may call these.
#pragma once

#include <memory>

#include "estimators/circuit/circuit_fit.h"
#include "estimators/circuit/kramers_kronig.h"

namespace cellbench {

struct LabAnalysis {
  CircuitFit fit;
  KramersKronigCheck kramers_kronig;
};

std::shared_ptr<const LabAnalysis> remembered_analysis(const Spectrum& spectrum);
std::shared_ptr<const CircuitFit> remembered_fit(const OnlineSpectrum& spectrum);

}  // namespace cellbench
