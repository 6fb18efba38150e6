#pragma once

#include "drivers/emulation/server.h"
#include "tests/support/scratch.h"

namespace cellbench {

/// A driver and its emulator, over a real socket or pseudo-terminal, in virtual time. The one channel, "ch1", has a
/// half-full ncr18650b. The entry's own address only says whether the link is a network or a serial one.
struct Emulated {
  static constexpr const char* kName = "device";

  explicit Emulated(const std::string& entry, const std::string& port = {}, const std::string& source = "entry");

  /// A copy of the channel's slot, brought up to the clock's time.
  SimSlot truth();
  void pass(double duration_s) { clock.advance_to(clock.monotonic_s() + duration_s); }

  VirtualClock clock;
  SimWorld world;  ///< It belongs to the server's thread: use `server.call`.
  Scratch scratch;
  EmulatorServer server{scratch.path()};
  Binding binding;
  Node settings;  ///< The entry that reaches the emulator.
  std::unique_ptr<Device> device;
};

}  // namespace cellbench
