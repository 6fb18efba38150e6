#pragma once

#include "daemon/rack/config.h"
#include "drivers/registry.h"

namespace cellbench {

using DeviceMaker = std::function<std::unique_ptr<Device>(const Node& settings, const DeviceContext& context)>;

/// The capabilities that one channel is bound to. Those that it lacks are null.
struct BoundChannel {
  Cycler* cycler = nullptr;
  Chamber* chamber = nullptr;
  Thermometer* thermometer = nullptr;
  EisMeter* eis_meter = nullptr;
  Relay* relay = nullptr;
  std::map<std::string, Thermometer*> auxiliary;
  Bms* bms = nullptr;
  Meter* voltage_meter = nullptr;
  Meter* current_meter = nullptr;
};

/// A rack's instruments, made and bound to its channels, but not connected.
class Devices {
 public:
  /// Throws one InputError with everything that is wrong.
  Devices(const RackConfig& config, const Clock& clock, SimWorld& world, const DeviceMaker& make = make_device);

  Device& device(const std::string& name) const { return *devices_.at(name); }
  const BoundChannel& of(const std::string& channel) const { return channels_.at(channel); }

  /// What people should know about the instruments of one channel, for as long as it uses them.
  std::vector<std::string> warnings_of(const ChannelConfig& channel) const;
  std::vector<std::string> warnings_of(const std::string& name) const;

 private:
  BoundChannel bind(const ChannelConfig& channel);

  std::map<std::string, std::unique_ptr<Device>> devices_;
  std::map<std::string, BoundChannel> channels_;
  std::set<std::string> experimental_;
};

}  // namespace cellbench
