#pragma once

#include "core/document.h"

namespace cellbench {

/// What a Maccor's entry says about the tester, for the driver and its emulator alike.
struct MaccorModel {
  std::vector<double> ranges_a;  ///< The full scale of range 1, 2 and so on.
  double watchdog_s = 0;         ///< 0 if it has none.
  bool rests_by_json = false;
};

MaccorModel read_maccor_model(Fields& settings);

}  // namespace cellbench
