// The far end of a wire protocol, with the simulated rack behind it. Every method is called from the server's thread.
#pragma once

#include "drivers/registry.h"
#include "drivers/sim/world.h"

namespace cellbench {

/// One protocol that an instrument speaks.
class Responder {
 public:
  virtual ~Responder() = default;
  /// The length of the whole request that `pending` starts with, or 0 if more must come.
  virtual size_t request_length(std::string_view pending) = 0;
  /// Empty if there is no reply.
  virtual std::string answer(std::string_view request) = 0;
  /// What it sends without being asked. Called every few milliseconds.
  virtual std::string unprompted() { return {}; }
};

struct EmulatedPort {
  Responder* responder = nullptr;
  std::string setting = "address";  ///< Which is to name this port in the device's entry.
  bool one_connection = false;      ///< A second client is turned away.
  double idle_close_s = kUnlimited;
  bool always_serial = false;  ///< Otherwise it is of the same kind as the address that it stands in for.
};

class Emulator {
 public:
  virtual ~Emulator() = default;
  /// Asked once. Empty for one that does its own I/O, in `advance`.
  virtual std::vector<EmulatedPort> ports() = 0;
  /// Settings besides the ports that the entry needs in order to reach it, as JSON. "null" removes one.
  virtual std::map<std::string, std::string> changed_settings() const { return {}; }
  /// Brings it up to the clock's time. Called before each request, and every few milliseconds.
  virtual void advance() {}
  /// A power cycle: outputs go off, and whatever is not saved returns to the factory's values.
  virtual void reboot() = 0;
  /// Starts or ends an alarm of its own, such as overheating. False if it has none.
  virtual bool set_alarm(bool /*active*/) { return false; }
};

struct EmulatorContext {
  std::string name;  ///< Of the device, and of its air in the world if it is a chamber.
  const Clock& clock;
  SimWorld& world;
  /// What the rack's channels bind to on this device. Each of those channels has a slot in the world, with a cell.
  std::vector<Binding> bindings;
  std::string can_interface;  ///< A SocketCAN interface to serve CAN on. If empty, SLCAN on a pseudo-terminal.

  /// The slot of the first channel that binds to this port, or to any port if none is given. Null if none does.
  SimSlot* slot(const std::optional<std::string>& port = std::nullopt) const {
    for (const Binding& binding : bindings) {
      if (!port || binding.port == *port) return &world.slots.at(binding.channel);
    }
    return nullptr;
  }
};

}  // namespace cellbench
