// For hard loads: instead of differentiating the run, stretch and shift a known OCV curve until it fits.
#pragma once

#include "estimators/dva/corrected_peak.h"
#include "estimators/dva/ocv_reference.h"

namespace cellbench {

struct ReferenceFit {
  PeakVerdict verdict;               ///< Where the reference's peak lands.
  double capacity_share = kUnknown;  ///< Of the capacity that the SOC was counted with. Unknown if it is not settled.
  double capacity_share_uncertainty = kUnknown;
};

/// `r0_v_per_c` may be unknown.
ReferenceFit fit_reference(const SocSweep& sweep, const OcvReference& reference, double r0_v_per_c);

}  // namespace cellbench
