#include "drivers/testers/leg.h"

#include <fmt/format.h>

#include <algorithm>

namespace cellbench {

double dead_band_v(double voltage_v) { return std::max(0.003, 0.001 * voltage_v); }

Leg leg_for(const SetPoint& set_point, double voltage_v, double flowing_a, const Leg& present) {
  if (set_point.mode != Mode::voltage) {
    const double current_a = std::clamp(set_point.value, -set_point.max_discharge_a, set_point.max_charge_a);
    return {current_a, current_a < 0 ? set_point.min_voltage_v : set_point.max_voltage_v};
  }
  const double short_by_v = set_point.value - voltage_v;
  bool charges = short_by_v > 0;
  if (flowing_a != 0) {
    charges = flowing_a > 0;
  } else if (std::abs(short_by_v) <= dead_band_v(set_point.value) && !present.rests()) {
    charges = present.charges();
  }
  return {charges ? set_point.max_charge_a : -set_point.max_discharge_a, set_point.value};
}

double flowing_a(const CyclerReading& reading, const CyclerInfo& info) {
  return std::abs(reading.current_a) > info.current_error_a ? reading.current_a : 0;
}

void check_ratings(const SetPoint& set_point, const CyclerInfo& info, double min_voltage_v, const Stream& stream) {
  for (const double direction : {1, -1}) {
    const Leg leg = leg_for(set_point, kUnknown, direction, {});
    if (!(leg.current_a <= info.max_charge_a && -leg.current_a <= info.max_discharge_a)) {
      stream.refuse(fmt::format("is rated {:g} A, and cannot be set to {:g} A", info.max_charge_a, leg.current_a));
    }
    if (!leg.rests() && !(leg.bound_v >= min_voltage_v && leg.bound_v <= info.max_voltage_v)) {
      stream.refuse(fmt::format("is rated {:g} to {:g} V, and cannot be set to {:g} V", min_voltage_v,
                                info.max_voltage_v, leg.bound_v));
    }
  }
}

}  // namespace cellbench
