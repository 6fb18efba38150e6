#pragma once

#include <string>
#include <vector>

#include "estimators/dva/soc_curve.h"

namespace cellbench {

/// The known open-circuit voltage of one cell of a type.
struct OcvReference {
  SocCurve voltage_v;
  SocCurve slope_v_per_pct;
  double peak_soc_pct = kUnknown;  ///< Unknown if it has no clear peak. It still gives a capacity then.
  double spacing_pct = 0;          ///< Between the measured points around the peak.
  int direction = 0;               ///< Of the sweep that it comes from; 0 if it stands for both.

  /// PCHIP through the voltages of `series_count` cells, in any order. Throws InputError naming `source` unless there
  /// are five different states of charge or more.
  static OcvReference from_rests(std::vector<RestVoltage> rests, int series_count = 1,
                                 const std::string& source = "the reference");
  /// From DvaStream::sweep(): steps with rests, or else a slow curve. Throws InputError naming `source` for neither.
  static OcvReference from_sweep(const SocSweep& sweep, const std::string& source = "the reference");
};

}  // namespace cellbench
