#pragma once

#include <utility>
#include <vector>

#include "estimators/dva/sweep.h"

namespace cellbench {

/// Where the peak is looked for. Outside, the knees of the curve dwarf it.
inline constexpr double kWindowLowPct = 40;
inline constexpr double kWindowHighPct = 80;

inline bool in_window(double soc_pct) { return soc_pct >= kWindowLowPct && soc_pct <= kWindowHighPct; }

struct SlopePeak {
  double soc_pct = kUnknown;
  double height_v_per_pct = 0;
  double prominence_v_per_pct = 0;
  double width_pct = 0;          ///< At half of its prominence.
  double centre_pct = kUnknown;  ///< Of the area in the top tenth of its prominence, which noise moves less.
};

/// Values at every kSocStepPct of SOC.
struct SocCurve {
  double first_soc_pct = 0;
  std::vector<double> values;

  /// Straight lines between pairs of SOC and value, given in any order. Empty if they span no step.
  static SocCurve through(std::vector<std::pair<double, double>> points);

  double soc_pct(size_t index) const { return first_soc_pct + kSocStepPct * static_cast<double>(index); }
  double last_soc_pct() const { return soc_pct(values.size()) - kSocStepPct; }
  /// Level beyond the ends. There must be two values or more.
  double at(double soc_pct) const;
  /// Of a curve of dV/dSOC, the most prominent first, with the thesis's least prominence and distance.
  std::vector<SlopePeak> peaks() const;
  /// The most prominent peak in the window. Its SOC is unknown if there is none.
  SlopePeak main_peak() const;
};

}  // namespace cellbench
