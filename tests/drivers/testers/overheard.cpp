#include "tests/drivers/testers/overheard.h"

namespace cellbench {
namespace {

Node entry_of(const std::string& members, const std::string& address) {
  return parse_document("{" + members + R"(, "address": ")" + address + "\"}", "entry");
}

}  // namespace

Overheard::Overheard(const std::string& members, const ScriptedPeer::Script& script,
                     const std::vector<std::string>& ports) {
  std::vector<Binding> bindings;
  for (const std::string& port : ports) {
    bindings.push_back({.port = port, .channel = port});
    world.slots[port].cell.emplace(built_in_cell("ncr18650b").value(), 1, kSimRoomC);
  }
  const Node entry = entry_of(members, "192.0.2.10:1");
  Fields fields(entry);
  emulator = driver_of(entry).emulate(fields, {"device", clock, world, bindings});
  peer = std::make_unique<ScriptedPeer>(script, emulator->ports().at(0).responder);
  device = make_device(entry_of(members, peer->address()), {"device", clock, world});
}

Cycler& Overheard::cycler(const std::string& port) const { return *device->cycler({.port = port}); }

Cycler& Overheard::armed(const std::string& port) const {
  Cycler& channel = cycler(port);
  channel.connect();
  channel.switch_off();
  channel.arm(built_in_cell("ncr18650b").value().trip, 30);
  return channel;
}

EisMeter& Overheard::meter() const { return *device->eis_meter({}); }

double Overheard::current_a(const std::string& port) {
  // Waits for the peer's thread to be idle.
  peer->heard();
  return world.slots.at(port).state_at(clock.monotonic_s()).current_a;
}

std::string complaint_about(const std::string& members) {
  VirtualClock clock;
  SimWorld world;
  try {
    make_device(entry_of(members, "192.0.2.10:1"), {"device", clock, world});
  } catch (const InputError& error) {
    return error.what();
  }
  return {};
}

}  // namespace cellbench
