#include "drivers/chambers/chamber_rules.h"

#include <fmt/format.h>

namespace cellbench {

std::string objection_to(double target_c, const ChamberInfo& info) {
  // A range that was read in Fahrenheit is a little off.
  if (target_c >= info.min_c - 0.01 && target_c <= info.max_c + 0.01) return {};
  return fmt::format("takes {:g} to {:g} °C, not {:g} °C", info.min_c, info.max_c, target_c);
}

std::string objection_to_read_back(double set_point_c, double target_c) {
  if (holds_target(set_point_c, target_c)) return {};
  return fmt::format("holds {:g} °C after {:g} °C was written", set_point_c, target_c);
}

}  // namespace cellbench
