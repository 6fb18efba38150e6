#include "drivers/described/source.h"
#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_described;
EmulatorFactory emulate_described;

std::vector<Driver> described_drivers() {
  std::vector<Driver> drivers = {{described::kOwnDescription, make_described, emulate_described}};
  for (const EmbeddedFile& file : embedded_instruments()) {
    const Node description = described::parse_built_in(file);
    drivers.push_back(
        {std::string(file.stem()), make_described, emulate_described, Fields(description).flag("experimental", false)});
  }
  return drivers;
}

}  // namespace cellbench
