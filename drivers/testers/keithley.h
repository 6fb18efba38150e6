#pragma once

#include "core/document.h"

namespace cellbench {

/// What a SourceMeter's entry says about the instrument, for the driver and its emulator alike.
struct KeithleyModel {
  std::string number;  ///< "2450" or "2460".
  double max_voltage_v = 0;
  double max_current_a = 0;
  double least_limit_a = 0;  ///< A smaller current is a rest.
};

KeithleyModel read_keithley_model(Fields& settings);

}  // namespace cellbench
