#pragma once

#include <string>
#include <vector>

#include "formats/svg_plot.h"

namespace cellbench {

struct PlotTick {
  double share = 0;   ///< Of the axis's length.
  std::string label;  ///< Empty for a minor tick.
};

/// The range of one axis, and where values and round ticks lie on it.
class PlotScale {
 public:
  /// Spans those of `values` that it can show, with a margin, unless the axis has limits of its own.
  PlotScale(const PlotAxis& axis, const std::vector<double>& values);

  bool can_show(double value) const;
  /// 0 at the low end and 1 at the high end.
  double share(double value) const;
  /// In decades on a log axis.
  double span() const { return high_ - low_; }
  void widen_to(double span);
  std::vector<PlotTick> ticks(int most = 8) const;

 private:
  double position(double value) const;
  std::vector<PlotTick> linear_ticks(double low, double high, int most) const;

  bool log_;
  double low_ = kUnlimited;
  double high_ = -kUnlimited;
};

}  // namespace cellbench
