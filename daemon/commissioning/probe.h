#pragma once

#include "daemon/rack/devices.h"
#include "daemon/rack/signals.h"

namespace cellbench {

/// What one use of a device showed.
struct ProbeResult {
  std::string device;
  std::string role;     ///< Such as "cycler" or "chamber".
  std::string channel;  ///< The first that uses it.
  std::string identity;
  NamedValues readings;
  double reply_s = kUnknown;  ///< For one whole reading.
  std::vector<std::string> problems;
  std::vector<std::string> notes;
};

/// Reads everything that these channels are wired to, each bus on a thread of its own. It changes nothing.
std::vector<ProbeResult> probe_rack(const std::vector<ChannelConfig>& channels, const Devices& devices,
                                    const Clock& clock);

/// Reads until all that is mapped has come, or for as long as a run would wait.
BmsReading listen_to(Bms& bms, const Clock& clock);

}  // namespace cellbench
