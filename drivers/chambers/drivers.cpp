#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_watlow_f4t, make_espec, make_simserv;
EmulatorFactory emulate_watlow_f4t, emulate_espec, emulate_simserv;

std::vector<Driver> chamber_drivers() {
  return {{"watlow-f4t", make_watlow_f4t, emulate_watlow_f4t},
          {"espec", make_espec, emulate_espec},
          {"weiss-simserv", make_simserv, emulate_simserv},
          {"votsch-simserv", make_simserv, emulate_simserv}};
}

}  // namespace cellbench
