#pragma once

#include <cmath>
#include <limits>

namespace cellbench {

/// Stands for a value that was not measured or is not known.
inline constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();
inline constexpr double kSecondsPerHour = 3600;

inline bool known(double value) { return !std::isnan(value); }

/// One reading of a cell. Positive current charges it.
struct Sample {
  double time_s = 0;  ///< Since the start of the run or file.
  double voltage_v = kUnknown;
  double current_a = kUnknown;
  double temperature_c = kUnknown;  ///< On the cell.
  double ambient_c = kUnknown;      ///< In the chamber.
};

/// Charge and energy, the two directions kept apart. All are positive.
struct Throughput {
  double charge_ah = 0;
  double discharge_ah = 0;
  double charge_wh = 0;
  double discharge_wh = 0;

  void add(double current_a, double voltage_v, double duration_s) {
    const double amount_ah = std::abs(current_a) * duration_s / kSecondsPerHour;
    (current_a > 0 ? charge_ah : discharge_ah) += amount_ah;
    (current_a > 0 ? charge_wh : discharge_wh) += amount_ah * voltage_v;
  }
  double net_ah() const { return charge_ah - discharge_ah; }
  double net_wh() const { return charge_wh - discharge_wh; }
};

}  // namespace cellbench
