#include "daemon/commissioning/probe.h"

#include <fmt/format.h>

#include <algorithm>
#include <list>
#include <thread>

namespace cellbench {
namespace {

constexpr int kTimedReadings = 3;
constexpr double kLongestListenS = 12;
constexpr double kMeterListenS = 1;
constexpr double kListenPeriodS = 0.02;
constexpr double kLeastCellV = 0.3;

/// The quickest of a few, since the first often includes a pause that the one before asked for.
template <class Read>
auto timed(const Clock& clock, ProbeResult& result, Read&& read) {
  for (int i = 1;; ++i) {
    const double start_s = clock.monotonic_s();
    auto reading = read();
    result.reply_s = std::fmin(result.reply_s, clock.monotonic_s() - start_s);
    if (i == kTimedReadings) return reading;
    clock.wait_until(clock.monotonic_s() + 0.1);
  }
}

void check_temperature(double value_c, ProbeResult& result) {
  if (!(value_c > -100 && value_c < 250))
    result.problems.push_back(
        fmt::format("{:g} °C cannot be right: check the sensor, the unit and the word order", value_c));
}

void probe_cycler(Cycler& cycler, const ChannelConfig& channel, const Clock& clock, ProbeResult& result) {
  cycler.connect();
  const CyclerInfo info = cycler.info();
  result.identity = info.model + (info.serial.empty() ? "" : ", serial " + info.serial);
  const CyclerReading reading = timed(clock, result, [&] { return cycler.read(); });
  result.readings = {{"voltage_v", reading.voltage_v}, {"current_a", reading.current_a}};
  if (info.has_temperature) result.readings.emplace_back("temperature_c", reading.temperature_c);
  for (const auto& [name, value] : NamedValues{{"max_voltage_v", info.max_voltage_v},
                                               {"max_charge_a", info.max_charge_a},
                                               {"max_discharge_a", info.max_discharge_a}}) {
    if (std::isfinite(value)) result.readings.emplace_back(name, value);
  }
  if (reading.output_on) result.problems.emplace_back("its output is on");
  if (!reading.alarm.empty()) result.problems.push_back("it reports: " + reading.alarm);
  if (reading.lost_power) result.notes.emplace_back("it reports a power failure, which the next run acknowledges");
  if (reading.voltage_v < -kLeastCellV) {
    result.problems.emplace_back("the voltage is negative: the cell or its sense leads are reversed");
  } else if (reading.voltage_v < kLeastCellV) {
    result.notes.emplace_back("it sees no cell");
  } else if (reading.voltage_v > channel.limits.max_voltage_v || reading.voltage_v < channel.limits.min_voltage_v) {
    result.problems.emplace_back("the voltage is beyond the channel's limits");
  } else if (!known(reading.voltage_v)) {
    (info.reads_voltage_when_off ? result.problems : result.notes)
        .emplace_back("it gives no voltage with its output off");
  }
  const double period_s = std::max(channel.sample_period_s, info.min_sample_period_s);
  if (result.reply_s > period_s)
    result.notes.push_back(fmt::format("a reading takes longer than the sample period of {:g} s", period_s));
  if (info.watchdog == Watchdog::none)
    result.notes.emplace_back("it has no watchdog: if this PC dies, its output stays on");
}

void probe_chamber(Chamber& chamber, const Clock& clock, ProbeResult& result) {
  chamber.connect();
  result.identity = chamber.info().model;
  const ChamberReading reading = timed(clock, result, [&] { return chamber.read(); });
  result.readings = {{"air_c", reading.air_c}, {"set_point_c", reading.set_point_c}};
  check_temperature(reading.air_c, result);
  if (!reading.alarm.empty()) result.problems.push_back("it reports: " + reading.alarm);
}

void probe_thermometer(Thermometer& thermometer, const Clock& clock, ProbeResult& result) {
  thermometer.connect();
  result.readings = {{"temperature_c", timed(clock, result, [&] { return thermometer.read_c(); })}};
  check_temperature(result.readings[0].second, result);
}

void probe_bms(Bms& bms, const Clock& clock, ProbeResult& result) {
  bms.connect();
  const BmsReading reading = listen_to(bms, clock);
  for (const auto& [name, value] : bms_values(bms.shape(), reading))
    result.readings.emplace_back(name.substr(name.find('.') + 1), value);
  if (!reading.silence.empty()) {
    result.problems.push_back("it is silent: " + reading.silence);
    result.notes.emplace_back("a probe sends no frames, so a BMS that needs a keep-alive may stay quiet");
  }
  if (!reading.alarm.empty()) result.problems.push_back("it reports: " + reading.alarm);
  if (!reading.warning.empty()) result.notes.push_back("it warns: " + reading.warning);
  if (!reading.contactors_closed) result.notes.emplace_back("its contactors are open");
}

void probe_meter(Meter& meter, const MeasureSettings& settings, double MeterValue::*quantity, const Clock& clock,
                 ProbeResult& result) {
  meter.connect();
  std::vector<MeterValue> values;
  for (const double end_s = clock.monotonic_s() + kMeterListenS; clock.monotonic_s() < end_s;) {
    clock.wait_until(clock.monotonic_s() + kListenPeriodS);
    std::ranges::copy_if(meter.read(), std::back_inserter(values),
                         [&](const MeterValue& value) { return known(value.*quantity); });
  }
  if (values.empty()) throw DeviceError(DeviceError::Kind::timeout, "it gives no values");
  result.readings = {
      {quantity == &MeterValue::voltage_v ? "voltage_v" : "current_a", settings.corrected(values.back().*quantity)},
      {"rate_hz", static_cast<double>(values.size()) / kMeterListenS}};
}

}  // namespace

BmsReading listen_to(Bms& bms, const Clock& clock) {
  for (const double end_s = clock.monotonic_s() + kLongestListenS;;
       clock.wait_until(clock.monotonic_s() + kListenPeriodS)) {
    BmsReading reading = bms.read();
    if (reading.silence.empty() || clock.monotonic_s() >= end_s) return reading;
  }
}

std::vector<ProbeResult> probe_rack(const std::vector<ChannelConfig>& channels, const Devices& devices,
                                    const Clock& clock) {
  std::list<ProbeResult> results;
  std::map<std::string, std::vector<std::function<void()>>> jobs_by_bus;
  std::set<std::string> listed;
  for (const ChannelConfig& channel : channels) {
    const auto add = [&](const PortName& port, const std::string& role,
                         const std::function<void(ProbeResult&)>& probe) {
      const std::string name = port.device + (port.port.empty() ? "" : "." + port.port);
      if (!port || !listed.insert(fmt::format("{} {} {}", name, role, role == "cycler" ? channel.name : "")).second)
        return;
      ProbeResult& result = results.emplace_back(ProbeResult{
          .device = name, .role = role, .channel = channel.name, .notes = devices.warnings_of(port.device)});
      jobs_by_bus[devices.device(port.device).bus()].emplace_back([&result, probe] {
        try {
          probe(result);
        } catch (const std::exception& error) {
          result.problems.emplace_back(error.what());
        }
      });
    };
    const BoundChannel& bound = devices.of(channel.name);
    add(channel.cycler, "cycler", [&](ProbeResult& r) { probe_cycler(*bound.cycler, channel, clock, r); });
    add(channel.chamber, "chamber", [&](ProbeResult& r) { probe_chamber(*bound.chamber, clock, r); });
    add(channel.thermometer, "thermometer", [&](ProbeResult& r) { probe_thermometer(*bound.thermometer, clock, r); });
    for (const auto& input : channel.auxiliary) {
      add(input.second, "thermometer",
          [&](ProbeResult& r) { probe_thermometer(*bound.auxiliary.at(input.first), clock, r); });
    }
    add(channel.eis_meter, "eis",
        [&](ProbeResult& r) { r.identity = timed(clock, r, [&] { return bound.eis_meter->identify(); }); });
    add(channel.multiplexer, "relay", [&](ProbeResult& r) {
      if (timed(clock, r, [&] { return bound.relay->is_closed(); }))
        r.problems.emplace_back("it is closed: the EIS meter is on the cell");
    });
    add(channel.bms, "bms", [&](ProbeResult& r) { probe_bms(*bound.bms, clock, r); });
    add(channel.voltage_meter.source, "voltmeter", [&](ProbeResult& r) {
      probe_meter(*bound.voltage_meter, channel.voltage_meter, &MeterValue::voltage_v, clock, r);
    });
    add(channel.current_meter.source, "ammeter", [&](ProbeResult& r) {
      probe_meter(*bound.current_meter, channel.current_meter, &MeterValue::current_a, clock, r);
    });
  }
  {
    std::vector<std::jthread> threads;
    threads.reserve(jobs_by_bus.size());
    for (const auto& bus : jobs_by_bus) {
      threads.emplace_back([&jobs = bus.second] {
        for (const auto& job : jobs) job();
      });
    }
  }
  return {results.begin(), results.end()};
}

}  // namespace cellbench
