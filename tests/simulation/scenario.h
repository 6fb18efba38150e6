#pragma once

#include <string>
#include <vector>

#include "daemon/rack/config.h"

namespace cellbench {

/// A rack and what runs on it. No protocol here branches on a measurement, so faults must not change its steps.
struct Scenario {
  RackConfig rack;
  CellType cell;
  std::vector<std::string> protocols;  ///< One for each channel.
  double sample_period_s = 0;
  double commit_period_s = 0;
  double trouble_until_s = 0;
  double mean_trouble_interval_s = 0;
  double deadline_s = 0;
};

/// "faults": two channels and every construct of the language. "timing": a short run with the daemon's real periods.
/// "sharing": eight channels that want different temperatures, two chambers and one EIS meter.
Scenario make_scenario(const std::string& name, uint64_t seed);

}  // namespace cellbench
