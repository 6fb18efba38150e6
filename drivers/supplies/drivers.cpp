#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_ea_psb_modbus;

std::vector<Driver> supply_drivers() { return {{"ea-psb-modbus", make_ea_psb_modbus}}; }

}  // namespace cellbench
