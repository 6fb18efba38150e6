#pragma once

#include "drivers/emulation/emulator.h"

namespace cellbench {

/// What the chamber emulators share: air in the simulated world, a set point that outlasts a power cycle, and an alarm.
class EmulatedChamber : public Emulator {
 public:
  explicit EmulatedChamber(const EmulatorContext& context)
      : clock_(context.clock), air_(context.world.chambers[context.name]) {}

  void advance() override { air_.advance_to(clock_.monotonic_s()); }
  bool set_alarm(bool active) override {
    alarm_ = active;
    return true;
  }

 protected:
  double air_c() const { return air_.temperature_c; }
  /// After any change of the set point or of whether it runs.
  void control(bool running) { air_.set_point_c = running ? set_point_c_ : kUnknown; }

  const Clock& clock_;
  double set_point_c_ = kSimRoomC;
  bool alarm_ = false;

 private:
  SimAir& air_;
};

}  // namespace cellbench
