// Whether a spectrum can come from a linear, causal and unchanging system: the linear test of Schönleber, Klotz and
// Ivers-Tiffée (Electrochimica Acta 131, 2014), with a series inductor and capacitor.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>
#include <vector>

#include "core/spectrum.h"

namespace cellbench {

/// Measured less modelled, relative to the measured magnitude.
struct KramersKronigResidual {
  double frequency_hz = 0;
  double re_pct = 0;
  double im_pct = 0;
};

enum class KramersKronigVerdict { passed, failed, untested };

struct KramersKronigCheck {
  KramersKronigVerdict verdict = KramersKronigVerdict::untested;
  std::string reason;
  size_t rc_elements = 0;
  double rms_residual_pct = kUnknown;  ///< Of the complex residuals.
  double max_residual_pct = kUnknown;  ///< Of any real or imaginary part.
  std::vector<KramersKronigResidual> residuals;
};

KramersKronigCheck check_kramers_kronig(const Spectrum& spectrum);

const char* to_string(KramersKronigVerdict verdict);
void to_json(nlohmann::json& json, const KramersKronigCheck& check);

}  // namespace cellbench
