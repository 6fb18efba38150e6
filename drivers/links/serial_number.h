#pragma once

#include "drivers/device.h"

namespace cellbench {

/// Refuses another instrument than the one that the setting "serial" names, if it names one.
inline void check_serial(const std::string& found, const std::string& expected, const std::string& address) {
  if (expected.empty() || found == expected) return;
  throw DeviceError(DeviceError::Kind::refused, address + " has the serial number " + found + ", not " + expected);
}

}  // namespace cellbench
