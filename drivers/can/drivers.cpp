#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_can_bms, make_can_meter;
EmulatorFactory emulate_can_bms, emulate_can_meter;

std::vector<Driver> can_drivers() {
  return {{"can-bms", make_can_bms, emulate_can_bms}, {"can-meter", make_can_meter, emulate_can_meter}};
}

}  // namespace cellbench
