#include "drivers/registry.h"

namespace cellbench {

DeviceFactory make_palmsens, make_hioki;
EmulatorFactory emulate_palmsens, emulate_hioki;

std::vector<Driver> eis_drivers() {
  return {{"palmsens-methodscript", make_palmsens, emulate_palmsens},
          {"hioki-bt4560", make_hioki, emulate_hioki, /*experimental=*/true}};
}

}  // namespace cellbench
