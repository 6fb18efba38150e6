#include "daemon/commissioning/self_test.h"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/rack/cycler_port.h"
#include "daemon/safety/guard.h"
#include "daemon/safety/pack_guard.h"

namespace cellbench {
namespace {

constexpr double kPulseCRate = 0.2;
constexpr double kPulseS = 2;
constexpr double kWatchdogS = 5;
/// A pulse needs this much room to the cell's voltage limit.
constexpr double kRoomV = 0.05;
constexpr int kAttemptsToSwitchOff = 4;

class SelfTest {
 public:
  SelfTest(const ChannelConfig& channel, const BoundChannel& bound, const CellType& cell, const Clock& clock,
           ProbeResult& result)
      : channel_(channel),
        bound_(bound),
        cell_(cell),
        clock_(clock),
        result_(result),
        port_(*bound.cycler),
        guard_(cell.trip.tightened(channel.limits), cell) {}

  void run() {
    port_.connect();
    if (port_.read().output_on) throw std::runtime_error("the output is on already: is a daemon using it?");
    if (bound_.thermometer != nullptr) bound_.thermometer->connect();
    if (bound_.current_meter != nullptr) bound_.current_meter->connect();
    if (bound_.chamber != nullptr) {
      bound_.chamber->connect();
      air_c_ = bound_.chamber->read().air_c;
    }
    if (bound_.bms != nullptr) {
      bound_.bms->connect();
      bms_ = listen_to(*bound_.bms, clock_);
      if (!bms_.contactors_closed)
        throw std::runtime_error("the pack's contactors are open, and a probe does not close them");
    }
    for (const int direction : {-1, 1}) pulse(direction);
    if (result_.readings.empty()) throw std::runtime_error("there was no room for a pulse either way");
  }

  void leave_off() {
    std::string error;
    for (int attempt = 0; attempt < kAttemptsToSwitchOff && has_driven_ && !port_.verified_off(); ++attempt) {
      try {
        if (attempt > 0) port_.connect();
        port_.switch_off();
      } catch (const std::exception& failure) {
        error = failure.what();
      }
    }
    if (has_driven_ && !port_.verified_off()) result_.problems.push_back("THE OUTPUT MAY STILL BE ON: " + error);
  }

 private:
  SetPoint set_point(double current_a) const {
    const Limits& limits = guard_.limits();
    return {Mode::current,
            current_a,
            std::max(cell_.min_voltage_v, limits.min_voltage_v),
            std::min(cell_.max_voltage_v, limits.max_voltage_v),
            std::max(current_a, 0.0),
            std::max(-current_a, 0.0)};
  }

  Sample read() {
    const CyclerReading reading = port_.read();
    Sample sample{clock_.monotonic_s(), reading.voltage_v, reading.current_a,
                  bound_.thermometer != nullptr ? bound_.thermometer->read_c() : reading.temperature_c};
    if (bound_.bms != nullptr) bms_ = bound_.bms->read();
    if (!bms_.silence.empty()) throw std::runtime_error("the BMS is silent: " + bms_.silence);
    if (!reading.alarm.empty()) throw std::runtime_error("the cycler reports: " + reading.alarm);
    for (const Verdict& fault : {guard_.check_always(sample, port_.applied(), port_.info()),
                                 guard_.check_running(sample, port_.applied(), port_.info(), 0),
                                 PackGuard(guard_.limits(), cell_).check_cells(bms_)}) {
      if (fault) throw std::runtime_error(fault->message);
    }
    for (const MeterValue& value :
         bound_.current_meter != nullptr ? bound_.current_meter->read() : std::vector<MeterValue>{}) {
      if (known(value.current_a)) metered_a_ = channel_.current_meter.corrected(value.current_a);
    }
    return sample;
  }

  Sample read_for(double duration_s) {
    const double end_s = clock_.monotonic_s() + duration_s + port_.info().response_s;
    for (;;) {
      clock_.wait_until(clock_.monotonic_s() + port_.info().min_sample_period_s);
      const Sample sample = read();
      if (sample.time_s >= end_s) return sample;
    }
  }

  void pulse(int direction) {
    const CyclerInfo& info = port_.info();
    const Limits& limits = guard_.limits();
    const bool charges = direction > 0;
    const std::string name = charges ? "charge" : "discharge";
    if (!info.reads_voltage_when_off) {
      has_driven_ = true;
      port_.watch(set_point(0), limits, kWatchdogS);
    }
    const Sample before = read_for(0.5);
    const double allowed_a = charges
                                 ? std::min({cell_.max_charge_a, limits.max_charge_a / 2, info.max_charge_a})
                                 : std::min({cell_.max_discharge_a, limits.max_discharge_a / 2, info.max_discharge_a});
    const double size_a = std::fmin(std::min(kPulseCRate * cell_.rated_ah, allowed_a),
                                    charges ? bms_.charge_limit_a : bms_.discharge_limit_a);
    const SetPoint point = set_point(direction * size_a);
    const double room_v = charges ? point.max_voltage_v - before.voltage_v : before.voltage_v - point.min_voltage_v;
    // Charging in the cold plates lithium.
    if (room_v < kRoomV * cell_.voltage_scale() || size_a <= 0 ||
        (charges && std::fmin(before.temperature_c, std::fmin(bms_.min_temperature_c, air_c_)) < 0)) {
      result_.notes.push_back("the cell is in no state for a " + name + " pulse");
      return;
    }
    if (const Verdict fault = guard_.check_set_point(point)) throw std::runtime_error(fault->message);
    has_driven_ = true;
    port_.drive(point, before.voltage_v, limits, kWatchdogS);
    const Sample during = read_for(kPulseS);
    port_.switch_off();
    judge(name, point.value, before, during);
  }

  void judge(const std::string& name, double asked_a, const Sample& before, const Sample& during) {
    const CyclerInfo& info = port_.info();
    const double resistance_ohm = (during.voltage_v - before.voltage_v) / asked_a;
    result_.readings.emplace_back(name + "_a", during.current_a);
    result_.readings.emplace_back(name + "_resistance_ohm", resistance_ohm);
    const auto compare = [&](const char* who, double read_a, double error_a) {
      if (std::abs(read_a - asked_a) <= 0.1 * std::abs(asked_a) + error_a) return;
      result_.problems.push_back(fmt::format("{} reads {:.4g} A in a {} of {:.4g} A{}", who, read_a, name,
                                             std::abs(asked_a), read_a * asked_a < 0 ? ": its sign is reversed" : ""));
    };
    compare("the cycler", during.current_a, info.current_error_a);
    if (bound_.current_meter != nullptr) compare("the meter", metered_a_, info.current_error_a);
    if (known(bms_.current_a)) compare("the BMS", bms_.current_a, 0.1 + 0.02 * cell_.rated_ah);
    if (std::abs(during.voltage_v - before.voltage_v) <= std::max(info.voltage_resolution_v, 2e-4)) {
      result_.problems.push_back("the voltage does not answer a " + name + ": are the sense leads on this cell?");
    } else if (resistance_ohm < 0) {
      result_.problems.push_back("the voltage goes the wrong way in a " + name +
                                 ": the current's sign or the leads are reversed");
    }
  }

  const ChannelConfig& channel_;
  const BoundChannel& bound_;
  const CellType& cell_;
  const Clock& clock_;
  ProbeResult& result_;
  CyclerPort port_;
  Guard guard_;
  BmsReading bms_;
  double air_c_ = kUnknown;
  double metered_a_ = kUnknown;
  bool has_driven_ = false;
};

}  // namespace

ProbeResult self_test(const ChannelConfig& channel, const BoundChannel& bound, const CellType& cell,
                      const Clock& clock) {
  ProbeResult result{.device = channel.cycler.device, .role = "self-test", .channel = channel.name};
  if (CellHolder* holder = bound.cycler->simulated_cell()) holder->load(cell, {});
  SelfTest test(channel, bound, cell, clock, result);
  try {
    test.run();
  } catch (const std::exception& error) {
    result.problems.emplace_back(error.what());
  }
  test.leave_off();
  return result;
}

}  // namespace cellbench
