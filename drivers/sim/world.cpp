#include "drivers/sim/world.h"

#include <algorithm>
#include <utility>

namespace cellbench {
namespace {

constexpr double kLongestLoadedStepS = 2;
constexpr double kLongestIdleStepS = 60;
constexpr double kIdleLagS = 1800;
constexpr double kInstantS = 1e-4;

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

const CellModel::State& SimSlot::state_at(double now_s) {
  advance_to(now_s);
  return cell.value().state();
}

void SimSlot::drive(const SetPoint& wanted, double now_s) {
  advance_to(now_s);
  if (std::exchange(set_point, wanted) != wanted) cell.value().advance(kInstantS, wanted, ambient_c());
}

SimSlot& SimWorld::slot_on_meter(const std::vector<Binding>& wired, double now_s) {
  SimSlot* found = nullptr;
  for (const Binding& binding : wired) {
    if (binding.through_relay && !closed_relays.contains(binding.channel)) continue;
    if (found != nullptr) throw DeviceError(DeviceError::Kind::refused, "two cells are connected to the EIS meter");
    found = &slots.at(binding.channel);
  }
  if (found == nullptr) throw DeviceError(DeviceError::Kind::refused, "no cell is connected to the EIS meter");
  found->advance_to(now_s);
  if (found->set_point.on()) throw DeviceError(DeviceError::Kind::refused, "the cycler is on during a sweep");
  return *found;
}

}  // namespace cellbench
