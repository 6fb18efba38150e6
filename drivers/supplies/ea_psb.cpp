#include "drivers/supplies/ea_psb.h"

#include <fmt/format.h>

#include <algorithm>

#include "drivers/links/serial_number.h"

namespace cellbench::ea {

Supply::Supply(Fields& settings, std::string address)
    : address_(std::move(address)),
      expected_serial_(settings.text("serial")),
      current_error_pct_(settings.number("current_error_pct", 0.2, 0, 5)) {
  info.model = "EA PSB";
  // It drops a socket that is idle for 5 s.
  info.max_sample_period_s = 2;
}

void Supply::refuse(const std::string& what) const {
  throw DeviceError(DeviceError::Kind::refused, address_ + " " + what);
}

void Supply::identify(const std::string& model, const std::string& serial) {
  if (model.find("PSB") == std::string::npos) refuse(fmt::format("is a \"{}\", not an EA PSB", model));
  check_serial(serial, expected_serial_, address_);
  info.model = model;
  info.serial = serial;
}

void Supply::set_ratings(double voltage_v, double current_a, double power_w) {
  for (const double value : {voltage_v, current_a, power_w}) {
    if (!(value >= 1 && value <= 1e7)) refuse(fmt::format("gives {} as a rating", value));
  }
  info.max_voltage_v = voltage_v;
  info.max_charge_a = info.max_discharge_a = current_a;
  info.max_power_w = power_w;
  info.voltage_resolution_v = 2 * voltage_v / kFullScale;
  info.current_resolution_a = 2 * current_a / kFullScale;
  info.current_error_a = current_error_pct_ / 100 * current_a;
}

double Supply::rating_of(SetValue which) const {
  return which == voltage                               ? info.max_voltage_v
         : which == sink_power || which == source_power ? info.max_power_w
                                                        : info.max_charge_a;
}

SetValues Supply::set_values_for(const SetPoint& point) const {
  SetValues values{};
  const auto set = [&](SetValue which, double value, const char* unit) {
    const double rating = rating_of(which);
    if (!(value >= 0 && value <= rating * 1.0001)) {
      refuse(fmt::format("is rated {} {}, and cannot be set to {} {}", rating, unit, value, unit));
    }
    values[which] = std::round(std::min(value / rating, 1.0) * kFullScale) / kFullScale;
  };
  // The power set value is too coarse to regulate a cell with, so it only has to stay out of the way.
  const auto ceiling = [&](double current_a) {
    return std::min(std::ceil(1.2 * current_a * point.max_voltage_v / info.max_power_w * kFullScale) + 2, kFullScale) /
           kFullScale;
  };
  const bool holds = point.mode == Mode::voltage;
  set(voltage, holds ? point.value : point.value > 0 ? point.max_voltage_v : point.min_voltage_v, "V");
  set(source_current, holds ? point.max_charge_a : std::clamp(point.value, 0.0, point.max_charge_a), "A");
  set(sink_current, holds ? point.max_discharge_a : std::clamp(-point.value, 0.0, point.max_discharge_a), "A");
  values[source_power] = ceiling(point.max_charge_a);
  values[sink_power] = ceiling(point.max_discharge_a);
  return values;
}

SetValues Supply::protections_for(const Limits& limits) const {
  SetValues values{limits.max_power_w, limits.max_discharge_a, limits.max_voltage_v, limits.max_charge_a,
                   limits.max_power_w};
  for (size_t i = 0; i < values.size(); ++i) {
    const double code = std::ceil(values[i] / rating_of(static_cast<SetValue>(i)) * kFullScale);
    values[i] = std::min(code, std::floor(kHighestProtection * kFullScale)) / kFullScale;
  }
  return values;
}

std::vector<SetValue> write_order(const SetValues& present, const SetValues& wanted) {
  std::vector<SetValue> order;
  for (const SetValue current : {source_current, sink_current}) {
    if (wanted[current] < present[current]) order.push_back(current);
  }
  for (const SetValue which : {voltage, source_power, sink_power, source_current, sink_current}) {
    if (wanted[which] != present[which] && std::ranges::count(order, which) == 0) order.push_back(which);
  }
  return order;
}

void arm_watchdog(ScpiLink& link, double watchdog_s) {
  link.command("SYST:LOCK ON");
  if (const std::string owner = link.query("SYST:LOCK:OWN?"); owner != "REMOTE") {
    link.refuse(owner == "LOCAL" ? "is set to \"Local\" at its panel" : "does not hand over remote control");
  }
  link.set_word("POW:STAG:AFT:REM", "OFF");
  link.set_number("SYST:COMM:MON:TIM", std::ceil(watchdog_s), 0);
  link.set_flag("SYST:COMM:MON:ACT", true);
}

}  // namespace cellbench::ea
