#pragma once

#include "daemon/commissioning/probe.h"

namespace cellbench {

/// Sends a short, small pulse each way through a channel's cell, under its guard, to confirm sign and wiring. It never
/// throws, and leaves the output off or says that it could not.
ProbeResult self_test(const ChannelConfig& channel, const BoundChannel& bound, const CellType& cell,
                      const Clock& clock);

}  // namespace cellbench
