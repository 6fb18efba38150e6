#include "daemon/rack/devices.h"

#include <fmt/format.h>

namespace cellbench {

Devices::Devices(const RackConfig& config, const Clock& clock, SimWorld& world, const DeviceMaker& make) {
  Problems problems;
  for (const auto& entry : config.devices) {
    problems.attempt([&] {
      devices_[entry.first] = make(entry.second, {entry.first, clock, world});
      if (driver_of(entry.second).experimental) experimental_.insert(entry.first);
    });
  }
  problems.throw_if_any();
  std::map<std::string, std::string> outputs;
  for (const ChannelConfig& channel : config.channels) {
    problems.attempt([&] { channels_[channel.name] = bind(channel); });
    const Device& cycler = device(channel.cycler.device);
    const std::string unit = cycler.simulated() ? channel.cycler.device : cycler.identity();
    const auto [first, is_new] = outputs.emplace(unit + " " + channel.cycler.port, channel.name);
    if (!is_new) problems.add({channel.cycler.place, fmt::format("this output is wired to {} already", first->second)});
  }
  problems.throw_if_any();
}

std::vector<std::string> Devices::warnings_of(const ChannelConfig& channel) const {
  std::vector<std::string> warnings;
  std::set<std::string> seen;
  for (const PortName* port : channel.ports()) {
    if (!seen.insert(port->device).second) continue;
    for (const std::string& warning : warnings_of(port->device)) warnings.push_back(port->device + ": " + warning);
  }
  return warnings;
}

std::vector<std::string> Devices::warnings_of(const std::string& name) const {
  std::vector<std::string> warnings = device(name).warnings();
  if (experimental_.contains(name)) warnings.emplace_back("its driver is experimental");
  return warnings;
}

BoundChannel Devices::bind(const ChannelConfig& channel) {
  const bool simulated = device(channel.cycler.device).simulated();
  const auto capability = [&](const PortName& port, const char* what, auto&& ask) {
    decltype(ask(device(channel.cycler.device), Binding{})) found = nullptr;
    if (!port) return found;
    // A real cell must never be guarded by a make-believe temperature.
    // A simulated one may listen to a real BMS, which is how a BMS is tried without its pack.
    if (device(port.device).simulated() != simulated && &port != &channel.bms) {
      throw InputError(port.place, "a channel cannot mix simulated and real devices");
    }
    found = ask(device(port.device),
                {port.port, channel.name, channel.chamber.device, static_cast<bool>(channel.multiplexer)});
    if (found == nullptr) {
      throw InputError(port.place, fmt::format("the device \"{}\" has no {}{}", port.device, what,
                                               port.port.empty() ? "" : fmt::format(" called \"{}\"", port.port)));
    }
    return found;
  };
  const auto thermometer = [](Device& d, const Binding& b) { return d.thermometer(b); };
  BoundChannel bound{
      capability(channel.cycler, "cycler", [](Device& d, const Binding& b) { return d.cycler(b); }),
      capability(channel.chamber, "chamber",
                 [](Device& d, const Binding& b) { return b.port.empty() ? d.chamber() : nullptr; }),
      capability(channel.thermometer, "thermometer", thermometer),
      capability(channel.eis_meter, "EIS meter", [](Device& d, const Binding& b) { return d.eis_meter(b); }),
      capability(channel.multiplexer, "relay", [](Device& d, const Binding& b) { return d.relay(b); })};
  for (const auto& [name, port] : channel.auxiliary)
    bound.auxiliary[name] = capability(port, "thermometer", thermometer);
  bound.bms = capability(channel.bms, "BMS", [](Device& d, const Binding& b) { return d.bms(b); });
  const auto meter_of = [](bool Meter::Info::*quantity) {
    return [quantity](Device& d, const Binding& b) {
      Meter* meter = d.meter(b);
      return meter != nullptr && meter->info().*quantity ? meter : nullptr;
    };
  };
  bound.voltage_meter =
      capability(channel.voltage_meter.source, "voltage to measure", meter_of(&Meter::Info::has_voltage));
  bound.current_meter =
      capability(channel.current_meter.source, "current to measure", meter_of(&Meter::Info::has_current));
  const bool bms_has_temperature = bound.bms != nullptr && known(bound.bms->shape().max_temperature_c);
  if (channel.requires_temperature && bound.thermometer == nullptr && !bound.cycler->info().has_temperature &&
      !bms_has_temperature) {
    throw InputError(channel.cycler.place, "the rack requires a temperature sensor, and this channel has none",
                     "Name one under \"temperature\".");
  }
  return bound;
}

}  // namespace cellbench
