#include "drivers/sim/world.h"

#include <algorithm>

namespace cellbench {
namespace {

constexpr double kLongestLoadedStepS = 2;
constexpr double kLongestIdleStepS = 60;
constexpr double kIdleLagS = 1800;

}  // namespace

void SimAir::advance_to(double now_s) {
  if (!known(time_s)) time_s = now_s;
  while (time_s < now_s) {
    const double step_s = std::min(now_s - time_s, kLongestIdleStepS);
    const bool on = known(set_point_c);
    const double change_c =
        ((on ? set_point_c : kSimRoomC) - temperature_c) * step_s / ((on ? lag_s : kIdleLagS) + step_s);
    temperature_c +=
        std::abs(change_c) < 1e-12 ? 0 : std::clamp(change_c, -ramp_c_per_s * step_s, ramp_c_per_s * step_s);
    time_s = std::min(now_s, time_s + kLongestIdleStepS);
  }
}

void SimSlot::advance_to(double now_s) {
  if (!known(time_s)) time_s = now_s;
  while (cell && time_s < now_s) {
    const double expiry_s = last_contact_s + watchdog_s;
    if (time_s >= expiry_s) set_point = {};
    const double until_s = set_point.on() ? std::min({now_s, time_s + kLongestLoadedStepS, expiry_s})
                                          : std::min(now_s, time_s + kLongestIdleStepS);
    if (air != nullptr) air->advance_to(until_s);
    cell->advance(until_s - time_s, set_point, ambient_c());
    time_s = until_s;
    if (set_point.on() && cell->state().voltage_v > protections.max_voltage_v) {
      alarm = "overvoltage";
      set_point = {};
    }
  }
  time_s = now_s;
}

}  // namespace cellbench
