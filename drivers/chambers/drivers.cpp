#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_watlow_f4t;

std::vector<Driver> chamber_drivers() { return {{"watlow-f4t", make_watlow_f4t}}; }

}  // namespace cellbench
