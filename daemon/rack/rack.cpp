#include "daemon/rack/rack.h"

#include <algorithm>

#include "core/text.h"

namespace cellbench {

LinkHealth RackDevice::health() const {
  LinkHealth worst;
  for (const LinkWatch* link : links) {
    const LinkHealth one = link->health();
    worst = {worst.ever_answered || one.ever_answered, worst.error.empty() ? one.error : worst.error,
             std::fmin(worst.down_since_s, one.down_since_s), std::max(worst.outages, one.outages)};
  }
  return worst;
}

Rack::Rack(const RackConfig& config, const Devices& devices, RackServices services, Executor& executor)
    : services_(std::move(services)) {
  const Clock& clock = services_.clock;
  RecordSink& sink = services_.sink;
  const auto bus_of = [&](const PortName& port) { return devices.device(port.device).bus(); };
  for (const ChannelConfig& channel : config.channels) {
    const auto note = [&](const PortName& port, const char* use, const LinkWatch& link) {
      RackDevice& device = devices_[port.device];
      device.driver = config.devices.at(port.device).find("driver")->text;
      device.simulated = config.emulated || devices.device(port.device).simulated();
      device.uses.insert(use);
      device.links.insert(&link);
      if (device.channels.empty() || device.channels.back() != channel.name) device.channels.push_back(channel.name);
    };
    const BoundChannel& bound = devices.of(channel.name);
    const double poll_period_s = services_.dry_run ? 20 : std::max(1.0, channel.sample_period_s);
    ChannelWiring wiring{channel, *bound.cycler, devices.device(channel.cycler.device).simulated()};
    if (bound.chamber != nullptr) {
      const std::string& name = channel.chamber.device;
      const ChamberSettings settings = config.chambers.contains(name) ? config.chambers.at(name) : ChamberSettings{};
      const auto [entry, is_new] =
          chambers_.try_emplace(name, name, *bound.chamber, settings, poll_period_s, clock, sink);
      wiring.chamber = &entry->second;
      note(channel.chamber, "chamber", entry->second.link());
      if (is_new) executor.add(bus_of(channel.chamber), entry->second);
    }
    if (bound.thermometer != nullptr) {
      wiring.sensor = &sensors_.emplace_back(channel.thermometer.device, *bound.thermometer, clock, sink);
      executor.add(bus_of(channel.thermometer), *wiring.sensor);
      note(channel.thermometer, "thermometer", sensors_.back().link());
    }
    for (const auto& [name, port] : channel.auxiliary) {
      wiring.auxiliary[name] = &sensors_.emplace_back(port.device, *bound.auxiliary.at(name), clock, sink);
      executor.add(bus_of(port), sensors_.back());
      note(port, "thermometer", sensors_.back().link());
    }
    if (bound.eis_meter != nullptr) {
      const std::string& name = channel.eis_meter.device;
      const auto [entry, is_new] = stations_.try_emplace(name, name, *bound.eis_meter, poll_period_s, clock, sink);
      wiring.eis = &entry->second;
      note(channel.eis_meter, "eis", entry->second.link());
      if (bound.relay != nullptr) note(channel.multiplexer, "multiplexer", entry->second.link());
      if (bound.relay != nullptr) wiring.eis->add_relay(channel.name, *bound.relay);
      if (is_new) executor.add(bus_of(channel.eis_meter), entry->second);
    }
    BmsMonitor* bms = nullptr;
    if (bound.bms != nullptr) {
      wiring.bms = bms = &monitors_.emplace_back(channel.bms.device, *bound.bms, clock, sink);
      executor.add(bus_of(channel.bms), *bms);
      note(channel.bms, "bms", bms->link());
    }
    const auto feed = [&](const PortName& port, Meter* meter) -> MeterFeed* {
      if (meter == nullptr) return nullptr;
      executor.add(bus_of(port), feeds_.emplace_back(port.device, *meter, clock, sink));
      note(port, "meter", feeds_.back().link());
      return &feeds_.back();
    };
    wiring.voltage_feed = feed(channel.voltage_meter.source, bound.voltage_meter);
    wiring.current_feed = bound.current_meter == bound.voltage_meter
                              ? wiring.voltage_feed
                              : feed(channel.current_meter.source, bound.current_meter);
    wiring.emulated = config.emulated;
    wiring.warnings = devices.warnings_of(channel);
    Channel& added = channels_.emplace_back(std::move(wiring), services_);
    if (bms != nullptr) bms->listener = &added;
    executor.add(bus_of(channel.cycler), added);
    note(channel.cycler, "cycler", added.link());
  }
}

Channel* Rack::find(const std::string& name) {
  for (Channel& channel : channels_) {
    if (lower(channel.name()) == lower(trim(name))) return &channel;
  }
  return nullptr;
}

std::vector<ChamberStatus> Rack::chambers() const {
  std::vector<ChamberStatus> statuses;
  statuses.reserve(chambers_.size());
  for (const auto& entry : chambers_) statuses.push_back(entry.second.status());
  return statuses;
}

bool Rack::shut_down() {
  for (Channel& channel : channels_) channel.on_stop();
  for (BmsMonitor& monitor : monitors_) monitor.shut_down();
  for (auto& [name, station] : stations_) {
    for (const Channel& channel : channels_) station.release(channel.name());
    station.tick(kUnlimited);
  }
  return std::none_of(channels_.begin(), channels_.end(),
                      [](const Channel& channel) { return channel.status().output_may_be_on; });
}

}  // namespace cellbench
