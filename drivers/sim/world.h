// The physical side of the simulated rack. It moves with the clock, whether or not anyone is looking.
#pragma once

#include <map>
#include <set>

#include "core/clock.h"
#include "drivers/device.h"
#include "drivers/sim/cell_model.h"

namespace cellbench {

inline constexpr double kSimRoomC = 23;
/// All simulated devices share one thread.
inline constexpr const char* kSimBus = "simulated";

/// Air that follows a set point with a lag and a limited ramp, and drifts to the room's when switched off.
struct SimAir {
  double temperature_c = kSimRoomC;
  double set_point_c = kUnknown;
  double lag_s = 240;
  double ramp_c_per_s = 0.05;
  double time_s = kUnknown;

  void advance_to(double now_s);
};

/// A cell with the power stage that it is wired to.
struct SimSlot {
  std::optional<CellModel> cell;
  std::string identity;
  uint64_t seed = 0;
  SimAir* air = nullptr;

  SetPoint set_point;
  Limits protections;
  std::string alarm;
  double watchdog_s = kUnlimited;
  double last_contact_s = 0;
  double time_s = kUnknown;

  double ambient_c() const { return air != nullptr ? air->temperature_c : kSimRoomC; }
  void advance_to(double now_s);
  /// Lets time pass, then gives the cell's state.
  const CellModel::State& state_at(double now_s);
  /// Lets time pass, then changes what the power stage does. The cell answers at once.
  void drive(const SetPoint& wanted, double now_s);
};

class SimWorld {
 public:
  std::map<std::string, SimAir> chambers;
  std::map<std::string, SimSlot> slots;  ///< By channel.
  std::set<std::string> closed_relays;   ///< By channel.

  /// The cell that an EIS meter with these bindings is connected to. Throws DeviceError unless there is exactly one,
  /// and its cycler is off.
  SimSlot& slot_on_meter(const std::vector<Binding>& wired, double now_s);
};

}  // namespace cellbench
