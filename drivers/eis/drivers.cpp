#include "drivers/registry.h"

namespace cellbench {

std::vector<Driver> eis_drivers() { return {}; }

}  // namespace cellbench
