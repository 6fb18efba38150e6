#pragma once

#include <vector>

#include "core/sample.h"

namespace cellbench {

/// A CC-CV charge of a 2 Ah cell that is a curved voltage behind a resistance, read every five seconds for two hours.
inline std::vector<Sample> toy_charge(double start_s, double soh, double soc = 0, double current_a = 1.5) {
  std::vector<Sample> samples;
  const double resistance_ohm = 0.1 + 0.2 * (1 - soh);
  for (int tick = 0; tick < 1440; ++tick) {
    const double open_v = 3.6 + 0.6 * soc - 0.4 * std::exp(-30 * soc);
    const double flowing_a = std::min(current_a, (4.2 - open_v) / resistance_ohm);
    samples.push_back({start_s + 5.0 * tick, open_v + flowing_a * resistance_ohm, flowing_a, 25});
    soc += flowing_a * 5 / kSecondsPerHour / (2 * soh);
  }
  return samples;
}

}  // namespace cellbench
