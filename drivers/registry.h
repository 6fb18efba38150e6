#pragma once

#include <memory>

#include "core/document.h"
#include "drivers/device.h"
#include "drivers/device_context.h"

namespace cellbench {

class Emulator;
struct EmulatorContext;

/// Reads a device's entry in a rack file. It does no I/O on the instrument. Throws InputError.
using DeviceFactory = std::unique_ptr<Device>(Fields& settings, const DeviceContext& context);
/// Plays the instrument of an entry that the driver has accepted. It reads only the settings that concern it.
using EmulatorFactory = std::unique_ptr<Emulator>(Fields& settings, const EmulatorContext& context);

struct Driver {
  std::string name;
  DeviceFactory* make = nullptr;
  EmulatorFactory* emulate = nullptr;  ///< Null for a simulated device, which has no wire.
  bool experimental = false;           ///< Built from too little of its maker's documentation.
};

const std::vector<Driver>& all_drivers();
/// The driver that an entry names. Throws InputError.
const Driver& driver_of(const Node& settings);
/// Makes the device that a rack file's entry describes. Throws InputError.
std::unique_ptr<Device> make_device(const Node& settings, const DeviceContext& context);

}  // namespace cellbench
