#include "drivers/registry.h"

namespace cellbench {

std::vector<Driver> can_drivers() { return {}; }

}  // namespace cellbench
