// The thesis's two ways to dV/dSOC. Both start from a voltage with only the ohmic drop taken out.
#pragma once

#include "estimators/dva/soc_curve.h"

namespace cellbench {

struct SlopeCurve {
  SocCurve slope_v_per_pct;
  double peak_soc_pct = kUnknown;
};

/// The mean voltage in each bin, less the ohmic drop.
SocCurve quasi_ocv(const SocSweep& sweep, double r0_v_per_c);

SlopeCurve bin_averaged(const SocCurve& voltage_v);
SlopeCurve signal_filtered(const SocCurve& voltage_v);

}  // namespace cellbench
