#include <stdexcept>

#include "daemon/cli/commands.h"

namespace cellbench {

int estimate_eis_command(const Arguments& /*arguments*/) { throw std::runtime_error("not built yet"); }

}  // namespace cellbench
