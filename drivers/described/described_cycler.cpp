#include "drivers/described/described_cycler.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

namespace cellbench::described {
namespace {

/// How many requests a reading takes, when there is no alarm.
size_t requests_per_reading(const Description& description, const CyclerPart& part) {
  std::set<std::tuple<std::string, uint8_t, uint16_t>> places;
  const auto add = [&](const Value* value) {
    for (; value != nullptr; value = value->decimals) places.emplace(value->query, value->table, value->address);
  };
  for (const Value* value : {part.voltage, part.current, part.temperature}) add(value);
  for (const Condition& condition : part.switching.is_on) add(condition.value);
  for (const Alarm& alarm : description.alarms) add(alarm.when.front().value);
  return places.size() + part.keep_alive.size();
}

}  // namespace

DescribedCycler::DescribedCycler(Instrument& instrument, const CyclerPart& part)
    : instrument_(instrument), part_(part), info_(part.info) {
  info_.model = instrument.model();
  info_.max_voltage_v = part.max_voltage_v.number;
  info_.max_charge_a = part.max_charge_a.number;
  info_.max_discharge_a = part.max_discharge_a.number;
  info_.max_power_w = part.max_power_w.number;
  const auto requests = static_cast<double>(requests_per_reading(instrument.description(), part));
  info_.min_sample_period_s = std::max(info_.min_sample_period_s, requests * instrument.wire().settings().gap_s);
}

void DescribedCycler::connect() {
  in_force_ = nullptr;
  instrument_.connect();
  Values& values = instrument_.look();
  const auto rated = [&](const Rating& rating) {
    const double number = values.read(rating);
    if (!(number > 0 && number <= 1e9))
      instrument_.refuse(fmt::format("gives {:g} as its rating \"{}\"", number, rating.value->name));
    return number;
  };
  CyclerInfo found = info_;
  found.model = instrument_.model();
  found.serial = instrument_.serial();
  found.max_voltage_v = rated(part_.max_voltage_v);
  found.max_charge_a = rated(part_.max_charge_a);
  found.max_discharge_a = rated(part_.max_discharge_a);
  found.max_power_w = rated(part_.max_power_w);
  info_ = found;
}

CyclerReading DescribedCycler::read() {
  if (in_force_ != nullptr) instrument_.run(part_.keep_alive);
  Values& values = instrument_.look();
  return {.voltage_v = values.read(*part_.voltage),
          .current_a = values.read(*part_.current),
          .temperature_c = part_.temperature != nullptr ? values.read(*part_.temperature) : kUnknown,
          .output_on = instrument_.is_true(part_.switching.is_on),
          .alarm = instrument_.active_alarms()};
}

void DescribedCycler::arm(const Limits& limits, double watchdog_s) {
  in_force_ = nullptr;
  const double charge_a = std::min(limits.max_charge_a, info_.max_charge_a);
  const double discharge_a = std::min(limits.max_discharge_a, info_.max_discharge_a);
  max_power_w_ = std::min(limits.max_power_w, info_.max_power_w);
  // What is in the queue by now is not about this sequence.
  instrument_.wire().take_errors();
  instrument_.run(part_.arm, {{"min_voltage_v", std::max(limits.min_voltage_v, 0.0)},
                              {"max_voltage_v", std::min(limits.max_voltage_v, info_.max_voltage_v)},
                              {"max_charge_a", charge_a},
                              {"max_discharge_a", discharge_a},
                              {"max_current_a", std::max(charge_a, discharge_a)},
                              {"max_power_w", max_power_w_},
                              {"watchdog_s", watchdog_s}});
}

const Steps& DescribedCycler::steps_for(const SetPoint& set_point) const {
  if (set_point.mode == Mode::voltage) return part_.hold;
  if (set_point.mode != Mode::current) instrument_.refuse("regulates only current and voltage");
  if (!part_.set_current.empty()) return part_.set_current;
  return set_point.value >= 0 ? part_.charge : part_.discharge;
}

Variables DescribedCycler::variables_for(const SetPoint& point) const {
  const bool holds = point.mode == Mode::voltage;
  const double level = holds ? std::max(point.min_voltage_v, std::min(point.value, point.max_voltage_v))
                             : std::max(-point.max_discharge_a, std::min(point.value, point.max_charge_a));
  const double least = holds ? 0 : -info_.max_discharge_a;
  const double most = holds ? info_.max_voltage_v : info_.max_charge_a;
  if (!known(point.value) || level < least || level > most) {
    instrument_.refuse(fmt::format("is rated {0:g} to {1:g} {3}, and cannot be set to {2:g} {3}", least, most,
                                   point.value, holds ? "V" : "A"));
  }
  return {{holds ? "voltage_v" : "current_a", level},
          {"magnitude_a", std::abs(level)},
          {"min_voltage_v", std::max(point.min_voltage_v, 0.0)},
          {"max_voltage_v", std::min(point.max_voltage_v, info_.max_voltage_v)},
          {"max_charge_a", std::min(point.max_charge_a, info_.max_charge_a)},
          {"max_discharge_a", std::min(point.max_discharge_a, info_.max_discharge_a)},
          {"max_power_w", max_power_w_}};
}

void DescribedCycler::apply(const SetPoint& set_point) {
  const Steps& steps = steps_for(set_point);
  const Variables variables = variables_for(set_point);
  const bool stays_on = std::exchange(in_force_, nullptr) == &steps;
  if (!stays_on) {
    // Halfway from one sequence to another, the instrument holds a mix that nobody has thought about.
    if (may_be_on_) switch_off();
    written_.clear();
  }
  instrument_.run(steps, variables, [&](const Value& value, double number) {
    const auto [entry, is_new] = written_.try_emplace(&value, number);
    return !is_new && std::exchange(entry->second, number) == number;
  });
  may_be_on_ = true;
  if (!stays_on) instrument_.run(part_.switching.on);
  instrument_.await(part_.switching.is_on, {}, stays_on ? "has switched off by itself" : "does not switch on");
  in_force_ = &steps;
}

void DescribedCycler::switch_off() {
  in_force_ = nullptr;
  instrument_.switch_off(part_.switching);
  may_be_on_ = false;
}

}  // namespace cellbench::described
