#pragma once

#include <vector>

#include "core/cell.h"

namespace cellbench {

/// A cell's open-circuit voltage: a cathode's potential less that of graphite with its stages. The shapes are typical
/// of the chemistry and fitted to no particular cell. State of charge 0 and 1 are the cell's voltage limits.
class OcvCurve {
 public:
  explicit OcvCurve(const CellType& cell);

  /// Goes on steeply past empty and full, as an abused cell's does.
  double voltage_v(double soc) const;
  double slope_v(double soc) const;
  /// The voltage as a multiple of a single cell's.
  double series_count() const { return series_count_; }

 private:
  std::vector<double> table_v_;
  double series_count_;
};

}  // namespace cellbench
