// What the emulators of Maccor and Arbin have in common.
#pragma once

#include "drivers/emulation/emulator.h"
#include "drivers/testers/tester.h"

namespace cellbench {

/// The power stage of one channel, which may have no cell.
class EmulatedStage {
 public:
  EmulatedStage(const EmulatorContext& context, size_t index)
      : clock_(context.clock), slot_(context.slot(std::to_string(index + 1))) {}

  CellModel::State cell() const {
    return slot_ != nullptr ? slot_->state_at(clock_.monotonic_s()) : CellModel::State{};
  }

  void drive(const Leg& leg) {
    const double limit_a = std::abs(leg.current_a);
    set({Mode::current, leg.current_a, leg.bound_v, leg.bound_v, limit_a, limit_a});
  }
  void switch_off() { set({}); }

  /// The output goes off this long from now, however far the clock then jumps.
  void lease(double duration_s) {
    if (slot_ == nullptr) return;
    slot_->advance_to(clock_.monotonic_s());
    slot_->last_contact_s = clock_.monotonic_s();
    slot_->watchdog_s = duration_s;
  }

 private:
  void set(const SetPoint& set_point) {
    if (slot_ != nullptr) slot_->drive(set_point, clock_.monotonic_s());
  }

  const Clock& clock_;
  SimSlot* slot_;
};

/// Sixteen, or as many as the rack's ports need. Each is made from its stage.
template <class Channel>
std::vector<Channel> emulated_channels(const EmulatorContext& context) {
  size_t count = 16;
  for (const Binding& binding : context.bindings) {
    count = std::max(count, static_cast<size_t>(channel_index(binding.port).value_or(0)) + 1);
  }
  std::vector<Channel> channels;
  channels.reserve(count);
  for (size_t index = 0; index < count; ++index) channels.push_back({EmulatedStage(context, index)});
  return channels;
}

}  // namespace cellbench
