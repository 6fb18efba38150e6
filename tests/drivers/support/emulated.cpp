#include "tests/drivers/support/emulated.h"

namespace cellbench {

Emulated::Emulated(const std::string& entry, const std::string& port, const std::string& source)
    : binding{.port = port, .channel = "ch1"} {
  // Without an emulator, the entry would keep its own address, and the driver would try it.
  if (driver_of(parse_document(entry, source)).emulate == nullptr)
    throw std::logic_error("this driver has no emulator");
  world.slots[binding.channel].cell.emplace(built_in_cell("ncr18650b").value(), 1, kSimRoomC);
  settings = parse_document(server.add(parse_document(entry, source), {kName, clock, world, {binding}}), source);
  server.start();
  device = make_device(settings, {kName, clock, world});
}

SimSlot Emulated::truth() {
  SimSlot copy;
  server.call([&] {
    SimSlot& slot = world.slots.at(binding.channel);
    slot.advance_to(clock.monotonic_s());
    copy = slot;
  });
  return copy;
}

}  // namespace cellbench
