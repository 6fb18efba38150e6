#pragma once

#include <list>

#include "daemon/rack/channel.h"
#include "daemon/rack/devices.h"
#include "daemon/runtime/executor.h"

namespace cellbench {

/// One instrument, as people see it.
struct RackDevice {
  std::string driver;
  bool simulated = false;
  std::set<std::string> uses;
  std::vector<std::string> channels;
  std::set<const LinkWatch*> links;  ///< One for each task that speaks to it.

  /// The worst of its links. For any thread.
  LinkHealth health() const;
};

/// The control side: a task for each channel, chamber, sensor, BMS and meter, on the lane of its instrument's bus.
class Rack {
 public:
  Rack(const RackConfig& config, const Devices& devices, RackServices services, Executor& executor);

  /// Null if there is none of that name, in any letter case.
  Channel* find(const std::string& name);
  std::list<Channel>& channels() { return channels_; }
  std::vector<ChamberStatus> chambers() const;
  const RackTiming& timing() const { return *services_.timing; }
  /// Those that a channel uses, by name.
  const std::map<std::string, RackDevice>& devices() const { return devices_; }
  /// Stops whatever its lane has not stopped already. Only after the rack's lanes have ended. False if an output may
  /// still be on.
  bool shut_down();

 private:
  RackServices services_;
  std::map<std::string, SharedChamber> chambers_;
  std::map<std::string, EisStation> stations_;
  std::list<Sensor> sensors_;
  std::list<BmsMonitor> monitors_;
  std::list<MeterFeed> feeds_;
  std::list<Channel> channels_;
  std::map<std::string, RackDevice> devices_;
};

}  // namespace cellbench
