// The peak from the run alone: a free-form OCV curve, fitted together with a circuit.
#pragma once

#include <string>

#include "estimators/dva/soc_curve.h"

namespace cellbench {

/// A peak that can be trusted, or none.
struct PeakVerdict {
  double peak_soc_pct = kUnknown;
  std::string reason;
};

struct CorrectedPeak {
  PeakVerdict verdict;
  SocCurve slope_v_per_pct;
};

CorrectedPeak find_corrected_peak(const SocSweep& sweep);

/// Why the counted SOC cannot be trusted as far as `soc_pct`. Empty if it can.
std::string doubt_about_count(const SocSweep& sweep, double soc_pct);

}  // namespace cellbench
