#pragma once

#include "daemon/rack/devices.h"

namespace cellbench {

struct OffResult {
  std::string name;   ///< Of the channel or device.
  std::string error;  ///< Empty if a read-back shows it off.
};

/// Switches off every cycler, EIS meter and, unless they are to be kept, chamber. It needs no daemon and no
/// database. Buses go side by side, so an instrument that does not answer delays no other.
std::vector<OffResult> switch_everything_off(const RackConfig& config, const Devices& devices, bool keep_chambers);

}  // namespace cellbench
