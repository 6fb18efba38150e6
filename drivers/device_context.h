#pragma once

#include <memory>
#include <string>

#include "core/clock.h"

namespace cellbench {

class SimWorld;
class WireTrace;

/// What a driver is handed besides its entry in the rack file.
struct DeviceContext {
  std::string name;
  const Clock& clock;
  SimWorld& world;                   ///< Where simulated devices keep their cells and chambers.
  std::shared_ptr<WireTrace> trace;  ///< Null unless the device's traffic is to be written down.
};

}  // namespace cellbench
