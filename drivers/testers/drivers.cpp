#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_keithley, make_maccor, make_arbin;
EmulatorFactory emulate_keithley, emulate_maccor, emulate_arbin;

std::vector<Driver> tester_drivers() {
  return {{"keithley-2450", make_keithley, emulate_keithley},
          {"keithley-2460", make_keithley, emulate_keithley},
          {"maccor-macnet", make_maccor, emulate_maccor},
          {"arbin-cti", make_arbin, emulate_arbin}};
}

}  // namespace cellbench
