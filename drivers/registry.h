#pragma once

#include <memory>

#include "core/clock.h"
#include "core/document.h"
#include "drivers/device.h"

namespace cellbench {

class SimWorld;

struct DeviceContext {
  std::string name;
  const Clock& clock;
  SimWorld& world;  ///< Where simulated devices keep their cells and chambers.
};

/// Makes the device that a rack file's entry describes. It does no I/O. Throws InputError.
std::unique_ptr<Device> make_device(const Node& settings, const DeviceContext& context);

using DeviceFactory = std::unique_ptr<Device>(Fields& settings, const DeviceContext& context);

}  // namespace cellbench
