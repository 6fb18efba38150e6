#include "drivers/registry.h"

namespace cellbench {

std::vector<Driver> tester_drivers() { return {}; }

}  // namespace cellbench
