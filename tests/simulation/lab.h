// The world outside the daemon: cells, instruments and the wires to them. It goes on while the daemon is dead.
#pragma once

#include <functional>

#include "daemon/rack/devices.h"
#include "drivers/sim/world.h"
#include "tests/simulation/memory_disk.h"

namespace cellbench {

enum class Defect { none, nan_voltage, frozen_voltage, reversed_leads, runaway_current, hot_cell, dead_chamber };

struct Trouble {
  double link_down_until_s = -1;
  bool requests_arrive = false;  ///< While the link is down, only the replies are lost.
  Defect defect = Defect::none;
  double defect_until_s = -1;
  double frozen_v = kUnknown;
};

struct Lab {
  VirtualClock clock;
  SimWorld world;
  MemoryDisk disk;
  std::map<std::string, Trouble> troubles;  ///< By channel or device.
  std::function<void(const std::string& chamber, double target_c)> on_chamber_set;

  double now_s() const { return clock.monotonic_s(); }
  Defect defect_of(const std::string& name) {
    return now_s() < troubles[name].defect_until_s ? troubles[name].defect : Defect::none;
  }
  /// Makes simulated devices that look real to the daemon, and suffer from `troubles`.
  DeviceMaker device_maker();
};

/// The daemon's own idea of time: it starts again at a reboot, and its wall clock can jump.
class HostClock final : public Clock {
 public:
  explicit HostClock(const Lab& lab) : lab_(lab) {}

  double booted_at_s = 0;
  double utc_offset_s = 1.8e9;

  double monotonic_s() const override { return lab_.now_s() - booted_at_s; }
  double utc_s() const override { return lab_.now_s() + utc_offset_s; }
  std::string epoch_id() const override { return std::to_string(booted_at_s); }

 private:
  const Lab& lab_;
};

}  // namespace cellbench
