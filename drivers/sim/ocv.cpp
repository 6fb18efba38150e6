#include "drivers/sim/ocv.h"

#include <algorithm>

namespace cellbench {
namespace {

constexpr double kFirstSoc = -0.05;
constexpr double kLastSoc = 1.05;
constexpr size_t kIntervals = 2200;

double falling_step(double x, double at, double width) { return 1 / (1 + std::exp((x - at) / width)); }

/// Three plateaus. The step to the last one is the peak that differential voltage analysis looks for.
double graphite_v(double x, double last_step_at) {
  return 0.088 + 0.037 * falling_step(x, last_step_at, 0.012) + 0.09 * falling_step(x, 0.2, 0.035) +
         0.2 * std::exp(-x / 0.06) + 0.7 * std::exp(-x / 0.012);
}

double single_cell_v(Chemistry chemistry, double x) {
  if (chemistry == Chemistry::lfp) return 3.415 + 0.015 * x + 0.3 * std::exp((x - 1) / 0.006) - graphite_v(x, 0.7);
  const double top_v = 0.03 * std::exp((x - 1) / 0.03);
  if (chemistry == Chemistry::nca) return 3.5 + 0.4 * x + 0.36 * x * x + top_v - graphite_v(x, 0.6);
  return 3.6 + 0.33 * x + 0.33 * x * x + top_v - graphite_v(x, 0.58);
}

double position_of(Chemistry chemistry, double voltage_v) {
  double low = -0.1;
  double high = 1.3;
  for (int i = 0; i < 50; ++i) (single_cell_v(chemistry, (low + high) / 2) < voltage_v ? low : high) = (low + high) / 2;
  return low;
}

}  // namespace

OcvCurve::OcvCurve(const CellType& cell) {
  const double ratio = cell.max_voltage_v / cell.series / (cell.chemistry == Chemistry::lfp ? 3.65 : 4.2);
  const double whole = std::max(1.0, std::round(ratio));
  series_count_ = cell.series * (std::abs(ratio / whole - 1) < 0.06 ? whole : ratio);
  const double empty = position_of(cell.chemistry, cell.min_voltage_v / series_count_);
  const double full = position_of(cell.chemistry, cell.max_voltage_v / series_count_);
  for (size_t i = 0; i <= kIntervals; ++i) {
    const double soc = kFirstSoc + (kLastSoc - kFirstSoc) * static_cast<double>(i) / kIntervals;
    table_v_.push_back(series_count_ * single_cell_v(cell.chemistry, empty + soc * (full - empty)));
  }
}

double OcvCurve::voltage_v(double soc) const {
  const double position = (soc - kFirstSoc) * (kIntervals / (kLastSoc - kFirstSoc));
  const auto index = static_cast<size_t>(std::clamp(position, 0.0, kIntervals - 1.0));
  return table_v_[index] + (table_v_[index + 1] - table_v_[index]) * (position - static_cast<double>(index));
}

double OcvCurve::slope_v(double soc) const { return (voltage_v(soc + 1e-3) - voltage_v(soc - 1e-3)) / 2e-3; }

}  // namespace cellbench
