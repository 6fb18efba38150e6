#pragma once

#include <functional>

#include "formats/series_reader.h"

namespace cellbench {

struct VoltageResampling {
  double rate_hz = 1;
  bool removes_outliers = false;
  const char* reads_low = "";  ///< What slow sampling spoils, for the warning.
};

/// Gives `take` the whole file's voltage at an even rate, and prints the warnings. Returns the number of outliers.
int64_t resample_voltage(SeriesReader& reader, const VoltageResampling& how, const std::function<void(double)>& take);

}  // namespace cellbench
