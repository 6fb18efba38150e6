#pragma once

#include "daemon/files/even_voltage.h"
#include "formats/series_reader.h"

namespace cellbench {

/// Gives `take` the whole file's voltage at an even rate, and prints the warnings. Returns the number of outliers.
int64_t resample_voltage(SeriesReader& reader, const VoltageResampling& how, const std::function<void(double)>& take);

}  // namespace cellbench
