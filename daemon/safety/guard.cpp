#include "daemon/safety/guard.h"

#include <fmt/format.h>

namespace cellbench {
namespace {

constexpr double kRiseWindowS = 20;
constexpr double kBreakRestS = 600;
constexpr double kBreakFraction = 0.05;

Fault breach(const char* code, const char* what, double value, double limit, const char* unit) {
  return {code, fmt::format("{} is {:.5g} {}, beyond the limit of {:.5g} {}", what, value, unit, limit, unit)};
}

Fault hot(Fault fault) {
  fault.stops_chamber = true;
  return fault;
}

}  // namespace

void OneWayCount::add(double amount_ah, double rated_ah) {
  rest_s = 0;
  const double forward_ah = charge_ah < 0 || (charge_ah == 0 && amount_ah < 0) ? -amount_ah : amount_ah;
  backward_ah = std::max(0.0, backward_ah - forward_ah);
  if (backward_ah >= kBreakFraction * rated_ah || -forward_ah > std::abs(charge_ah)) {
    charge_ah = std::copysign(backward_ah, amount_ah);
    backward_ah = 0;
  } else {
    charge_ah += amount_ah;
  }
}

void Guard::note_gap(double estimated_ah) {
  if (cell_ && estimated_ah != 0) one_way.add(estimated_ah, cell_->rated_ah);
  plausibility_.reset();
  last_time_s_ = kUnknown;
  current_while_off_ = {};
}

Verdict Guard::check_always(const Sample& sample, const SetPoint& applied, const CyclerInfo& instrument) {
  for (const auto& [what, value_c] :
       {std::pair{"the cell's temperature", sample.temperature_c}, std::pair{"the chamber's air", sample.ambient_c}}) {
    if (value_c > limits_.max_temperature_c) {
      return hot(breach("overtemperature", what, value_c, limits_.max_temperature_c, "°C"));
    }
  }
  if (Verdict fault = check_temperature_rise(sample)) return fault;
  if (!cell_) return std::nullopt;
  const double noise_a = std::max(2 * instrument.current_error_a, 0.02 * cell_->rated_ah);
  if (current_while_off_.holds(!applied.on() && std::abs(sample.current_a) > noise_a, sample.time_s,
                               Persistence::kUsualS + instrument.response_s)) {
    return Fault{"current_while_off", fmt::format("{:.4g} A flow although the output should be off", sample.current_a)};
  }
  return std::nullopt;
}

Verdict Guard::check_temperature_rise(const Sample& sample) {
  if (!known(sample.temperature_c)) return std::nullopt;
  if (!known(earlier_[0].temperature_c)) earlier_ = {sample, sample};
  if (sample.time_s - earlier_[1].time_s >= kRiseWindowS) earlier_ = {earlier_[1], sample};
  for (const Sample& then : earlier_) {
    // Never over less than a window, or a sensor's last digit would look like a runaway.
    const double rate =
        (sample.temperature_c - then.temperature_c) * 60 / std::max(sample.time_s - then.time_s, kRiseWindowS);
    if (rate > limits_.max_temperature_rise_c_per_min) {
      return hot(breach("temperature_rise", "the rise in temperature", rate, limits_.max_temperature_rise_c_per_min,
                        "°C/min"));
    }
  }
  return std::nullopt;
}

Verdict Guard::check_electrical(const Sample& sample) const {
  const double voltage_v = sample.voltage_v;
  const double current_a = sample.current_a;
  if (!std::isfinite(voltage_v) || !std::isfinite(current_a)) {
    return Fault{"invalid_reading", fmt::format("the instrument reads {} V and {} A", voltage_v, current_a)};
  }
  if (voltage_v < -0.1 * cell_->voltage_scale()) {
    return Fault{"cell_reversed",
                 fmt::format("the voltage is {:.4g} V: the cell or its sense leads are reversed", voltage_v)};
  }
  if (voltage_v < 0.2 * limits_.min_voltage_v) {
    return Fault{"cell_missing", fmt::format("the voltage is {:.4g} V: the cell is missing, shorted or reversed, or a "
                                             "sense lead is off",
                                             voltage_v)};
  }
  const Limits& l = limits_;
  if (voltage_v > l.max_voltage_v) return breach("overvoltage", "the voltage", voltage_v, l.max_voltage_v, "V");
  if (voltage_v < l.min_voltage_v) return breach("undervoltage", "the voltage", voltage_v, l.min_voltage_v, "V");
  if (current_a > l.max_charge_a) return breach("overcurrent", "the charge current", current_a, l.max_charge_a, "A");
  if (-current_a > l.max_discharge_a)
    return breach("overcurrent", "the discharge current", -current_a, l.max_discharge_a, "A");
  const double power_w = std::abs(voltage_v * current_a);
  if (power_w > l.max_power_w) return breach("overpower", "the power", power_w, l.max_power_w, "W");
  return std::nullopt;
}

Verdict Guard::check_running(const Sample& sample, const SetPoint& applied, const CyclerInfo& instrument,
                             double loaded_s) {
  if (!cell_) return Fault{"internal_error", "a run is going, but its cell is not known"};
  if (Verdict fault = check_electrical(sample)) return fault;
  const double cold_c = known(sample.temperature_c) ? sample.temperature_c : sample.ambient_c;
  if (cold_c < limits_.min_temperature_c) {
    return breach("undertemperature", "the temperature", cold_c, limits_.min_temperature_c, "°C");
  }
  const double interval_s = known(last_time_s_) ? sample.time_s - last_time_s_ : 0;
  last_time_s_ = sample.time_s;
  if (applied.on()) {
    one_way.add(sample.current_a * interval_s / kSecondsPerHour, cell_->rated_ah);
  } else if ((one_way.rest_s += interval_s) >= kBreakRestS) {
    one_way = {};
  }
  if (std::abs(one_way.charge_ah) > limits_.max_one_way_ah) {
    return breach("one_way_charge", "the charge moved without a break", std::abs(one_way.charge_ah),
                  limits_.max_one_way_ah, "Ah");
  }
  if (applied.on() && loaded_s > limits_.max_step_s) {
    return breach("step_too_long", "the step's time under load", loaded_s, limits_.max_step_s, "s");
  }
  if (!plausibility_) plausibility_.emplace(*cell_, instrument);
  return plausibility_->check(sample, applied);
}

Verdict Guard::check_set_point(const SetPoint& point) const {
  if (!point.on()) return std::nullopt;
  const Limits& l = limits_;
  // Written so that a NaN anywhere fails.
  bool safe = point.min_voltage_v >= l.min_voltage_v && point.max_voltage_v <= l.max_voltage_v &&
              point.min_voltage_v <= point.max_voltage_v && point.max_charge_a >= 0 &&
              point.max_charge_a <= l.max_charge_a && point.max_discharge_a >= 0 &&
              point.max_discharge_a <= l.max_discharge_a && std::isfinite(point.value);
  if (point.mode == Mode::current) safe = safe && point.value <= l.max_charge_a && -point.value <= l.max_discharge_a;
  if (point.mode == Mode::voltage) safe = safe && point.value >= l.min_voltage_v && point.value <= l.max_voltage_v;
  if (point.mode == Mode::power) safe = safe && std::abs(point.value) <= l.max_power_w;
  if (point.mode == Mode::resistance) safe = safe && point.value > 0;
  if (safe) return std::nullopt;
  return Fault{
      "unsafe_set_point",
      fmt::format("a set point of {:.5g}, within {:.5g} to {:.5g} V and {:.5g} to {:.5g} A, is beyond the "
                  "limits and was not sent",
                  point.value, point.min_voltage_v, point.max_voltage_v, -point.max_discharge_a, point.max_charge_a)};
}

}  // namespace cellbench
