#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_sim_cycler, make_sim_chamber, make_sim_eis_meter, make_sim_multiplexer;

std::vector<Driver> sim_drivers() {
  return {{"sim-cycler", make_sim_cycler},
          {"sim-chamber", make_sim_chamber},
          {"sim-eis", make_sim_eis_meter},
          {"sim-multiplexer", make_sim_multiplexer}};
}

}  // namespace cellbench
