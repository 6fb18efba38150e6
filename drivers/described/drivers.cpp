#include "drivers/registry.h"

namespace cellbench {

std::vector<Driver> described_drivers() { return {}; }

}  // namespace cellbench
