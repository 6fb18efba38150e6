#pragma once

#include <functional>
#include <optional>

#include "drivers/device.h"

namespace cellbench {

/// The kind of DeviceError that `action` throws, if any.
inline std::optional<DeviceError::Kind> failure_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const DeviceError& error) {
    return error.kind;
  }
  return std::nullopt;
}

}  // namespace cellbench
