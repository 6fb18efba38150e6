#pragma once

#include "tests/drivers/support/failure.h"
#include "tests/drivers/support/scripted_peer.h"

namespace cellbench {

/// A driver in virtual time, whose requests are written down. A script answers them where it can, and the driver's
/// emulator where it cannot. Each port has a half-full ncr18650b, on a channel of the port's name.
struct Overheard {
  /// `members` is the entry without its braces and its address.
  explicit Overheard(const std::string& members, const ScriptedPeer::Script& script = {},
                     const std::vector<std::string>& ports = {""});

  Cycler& cycler(const std::string& port = {}) const;
  /// Connected, and armed with the cell's trip limits.
  Cycler& armed(const std::string& port = {}) const;
  EisMeter& meter() const;
  /// Only while no request is under way.
  double current_a(const std::string& port = {});
  void pass(double duration_s) { clock.advance_to(clock.monotonic_s() + duration_s); }

  VirtualClock clock;
  SimWorld world;
  std::unique_ptr<Emulator> emulator;
  std::unique_ptr<ScriptedPeer> peer;
  std::unique_ptr<Device> device;
};

/// Within 2.5 to 4.2 V, and 1 A either way.
inline SetPoint within(Mode mode, double value) { return {mode, value, 2.5, 4.2, 1, 1}; }

/// What is wrong with an entry, given without its braces and its address. Empty if it is accepted.
std::string complaint_about(const std::string& members);

}  // namespace cellbench
