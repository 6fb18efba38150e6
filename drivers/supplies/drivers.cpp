#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_ea_psb_modbus, make_ea_psb_scpi, make_rigol_pair;
EmulatorFactory emulate_ea_psb_modbus, emulate_ea_psb_scpi, emulate_rigol_pair;

std::vector<Driver> supply_drivers() {
  return {{"ea-psb-modbus", make_ea_psb_modbus, emulate_ea_psb_modbus},
          {"ea-psb-scpi", make_ea_psb_scpi, emulate_ea_psb_scpi},
          {"rigol-pair", make_rigol_pair, emulate_rigol_pair}};
}

}  // namespace cellbench
