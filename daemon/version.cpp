#include "daemon/version.h"

namespace cellbench {

const char* software_version() { return CELLBENCH_VERSION; }

}  // namespace cellbench
