#include "drivers/described/actor.h"

#include <algorithm>
#include <bit>

#include "core/text.h"

namespace cellbench::described {
namespace {

/// Far beyond any cell, for a bound that a description does not set.
constexpr double kNoBound = 1e6;

double value_or(const Variables& variables, const std::string& name, double fallback) {
  const auto found = variables.find(name);
  return found != variables.end() ? found->second : fallback;
}

}  // namespace

Actor::Actor(const Description& description, Memory& memory, const EmulatorContext& context)
    : description_(description), memory_(memory), values_(memory), context_(context), slot_(context.slot("")) {
  const auto add = [&](std::initializer_list<const Steps*> sequences) {
    for (const Steps* steps : sequences) {
      for (const Step& step : *steps) steps_.push_back(&step);
    }
  };
  if (const auto& part = description.chamber) add({&part->set, &part->switching.on, &part->switching.off});
  if (const auto& part = description.cycler) {
    add({&part->arm, &part->set_current, &part->charge, &part->discharge, &part->hold, &part->keep_alive,
         &part->switching.on, &part->switching.off});
  }
  if (!description.cycler) slot_ = nullptr;
  reset();
}

void Actor::reset() {
  memory_.clear();
  for (const Value& value : description_.values) {
    if (value.initial) values_.write(value, *value.initial);
    if (value.type == Value::Type::text) memory_.put_text(value, value.initial_text);
  }
  for (const Condition& condition : description_.identity) make_true(condition);
  for (const Alarm& alarm : description_.alarms) {
    if (values_.hold(alarm.when)) make_false(alarm.when.front());
  }
  const auto rate = [&](const Rating& rating, double usual) {
    if (rating.value != nullptr && !rating.value->initial) values_.write(*rating.value, usual);
  };
  if (const auto& part = description_.chamber) {
    rate(part->min_c, -40);
    rate(part->max_c, 100);
    give_off(part->switching);
  }
  if (const auto& part = description_.cycler) {
    rate(part->max_voltage_v, 30);
    rate(part->max_charge_a, 30);
    rate(part->max_discharge_a, 30);
    rate(part->max_power_w, 300);
    give_off(part->switching);
  }
  act();
}

void Actor::make_true(const Condition& condition, const Variables& variables) {
  const Value& value = *condition.value;
  if (values_.holds(condition, variables)) return;
  if (value.type == Value::Type::text) return memory_.put_text(value, condition.contains);
  std::vector<double> candidates;
  candidates.reserve(condition.is.size());
  for (const Operand& operand : condition.is) candidates.push_back(operand.of(variables));
  candidates.insert(candidates.end(),
                    {static_cast<double>(std::bit_floor(condition.any_bit)), condition.min, condition.max, 1, 2});
  for (const double number : candidates) {
    if (is_met(condition, number, 0, variables) && values_.write(value, number)) return;
  }
}

void Actor::make_false(const Condition& condition) {
  const Value& value = *condition.value;
  if (value.type == Value::Type::text) return memory_.put_text(value, value.initial_text);
  const double excluded = condition.is_not.empty() ? 0 : condition.is_not[0].number;
  for (const double number : {value.initial.value_or(0), excluded, 1.0, condition.min - 1, condition.max + 1}) {
    if (!is_met(condition, number, 0, {}) && values_.write(value, number)) return;
  }
}

void Actor::give_off(const Switching& switching) {
  for (const Step& step : switching.off) {
    for (const Condition& given : step.gives) make_true(given);
  }
}

const Alarm& Actor::alarm_called(const std::string& text) const {
  const auto found = std::ranges::find(description_.alarms, text, &Alarm::text);
  return found != description_.alarms.end() ? *found : description_.alarms.front();
}

bool Actor::set_alarm(bool active) {
  if (description_.alarms.empty()) return false;
  alarm_held_ = active;
  if (!active) make_false(alarm_called("overtemperature").when.front());
  act();
  return true;
}

void Actor::contact() {
  if (slot_ != nullptr) slot_->last_contact_s = context_.clock.monotonic_s();
}

bool Actor::accepts_write(const Value& value) {
  const auto is_relay = [&](const auto& relay) { return relay.second == &value; };
  // One with an initial value is a setting, which a test may change as somebody would at the panel.
  const bool is_written = value.initial || std::ranges::count(steps_, &value, &Step::target) > 0 ||
                          std::ranges::any_of(description_.relays, is_relay);
  return value.writable && is_written && values_.hold(value.writable_if);
}

void Actor::written(const Value& value, bool changed) {
  for (const Value& other : description_.values) {
    if (changed && std::ranges::count(other.reset_by, &value) > 0) values_.write(other, other.initial.value_or(0));
  }
  for (const Step* step : steps_) {
    if (step->target != &value || step->reads_back) continue;
    const bool is_constant = step->to.variable.empty();
    if (is_constant && !values_.holds({&value, {step->to}})) continue;
    const Variables variables = {{step->to.variable, values_.read(value) * step->to.number}};
    const auto is_other = [&](const Operand& one) {
      return !one.variable.empty() && one.variable != step->to.variable;
    };
    for (const Condition& given : step->gives) {
      if (std::ranges::none_of(given.is, is_other) && std::ranges::none_of(given.is_not, is_other))
        make_true(given, variables);
    }
  }
  act();
}

bool Actor::commanded(const std::string& command) {
  const auto is_variable = [](const Operand& one) { return !one.variable.empty(); };
  bool is_known = false;
  for (const Step* step : steps_) {
    if (lower(step->command) != lower(command)) continue;
    is_known = true;
    for (const Condition& given : step->gives) {
      if (std::ranges::none_of(given.is, is_variable) && std::ranges::none_of(given.is_not, is_variable))
        make_true(given);
    }
  }
  act();
  return is_known;
}

std::optional<Variables> Actor::match(const Steps& steps) {
  if (steps.empty()) return std::nullopt;
  Variables variables;
  std::set<const Value*> seen;
  for (auto step = steps.rbegin(); step != steps.rend(); ++step) {
    if (step->target == nullptr || !step->only_if.empty() || !seen.insert(step->target).second) continue;
    if (!step->to.variable.empty()) {
      variables[step->to.variable] = values_.read(*step->target) * step->to.number;
    } else if (step->reads_back && !values_.hold(step->gives)) {
      return std::nullopt;
    }
  }
  return variables;
}

SetPoint Actor::set_point_in_memory(const CyclerPart& cycler) {
  for (const Steps* steps : {&cycler.set_current, &cycler.charge, &cycler.discharge, &cycler.hold}) {
    const std::optional<Variables> found = match(*steps);
    if (!found) continue;
    const bool holds = steps == &cycler.hold;
    const double sign = steps == &cycler.discharge ? -1 : 1;
    const double level = value_or(*found, holds ? "voltage_v" : "current_a", sign * value_or(*found, "magnitude_a", 0));
    if (!known(level) || (steps != &cycler.set_current && level * sign < 0)) continue;
    return {holds ? Mode::voltage : Mode::current,
            level,
            value_or(*found, "min_voltage_v", 0),
            value_or(*found, "max_voltage_v", kNoBound),
            std::max(0.0, value_or(*found, "max_charge_a", kNoBound)),
            std::max(0.0, value_or(*found, "max_discharge_a", kNoBound))};
  }
  return {};
}

void Actor::act() {
  const double now_s = context_.clock.monotonic_s();
  if (alarm_held_) {
    for (const Condition& condition : alarm_called("overtemperature").when) make_true(condition);
  }
  if (const auto& part = description_.chamber) {
    SimAir& air = context_.world.chambers[context_.name];
    air.advance_to(now_s);
    air.set_point_c = values_.hold(part->switching.is_on) ? values_.read(*part->set_point) : kUnknown;
  }
  if (const auto& part = description_.cycler; part && slot_ != nullptr) {
    if (std::ranges::any_of(description_.alarms, [&](const Alarm& alarm) { return values_.hold(alarm.when); })) {
      give_off(part->switching);
    }
    const Variables armed = match(part->arm).value_or(Variables{});
    // Zero is what it holds before it is first armed.
    const auto armed_or_none = [&](const char* name) {
      const double level = value_or(armed, name, 0);
      if (level > 0) return level;
      return kUnlimited;
    };
    slot_->watchdog_s = armed_or_none("watchdog_s");
    slot_->protections.max_voltage_v = armed_or_none("max_voltage_v");
    slot_->drive(values_.hold(part->switching.is_on) ? set_point_in_memory(*part) : SetPoint{}, now_s);
  }
  for (const Binding& binding : context_.bindings) {
    const auto relay = description_.relays.find(lower(binding.port));
    if (relay == description_.relays.end()) continue;
    context_.world.closed_relays.erase(binding.channel);
    if (values_.read(*relay->second) != 0) context_.world.closed_relays.insert(binding.channel);
  }
  advance();
}

void Actor::advance_cycler(const CyclerPart& cycler, double now_s) {
  const CellModel::State& state = slot_->state_at(now_s);
  values_.write(*cycler.voltage, state.voltage_v);
  values_.write(*cycler.current, slot_->set_point.on() ? state.current_a : 0);
  if (cycler.temperature != nullptr) values_.write(*cycler.temperature, state.temperature_c);
  // The slot has the watchdog and the overvoltage protection. Others may have let its time pass.
  if (!slot_->set_point.on() && values_.hold(cycler.switching.is_on) && set_point_in_memory(cycler).on()) {
    give_off(cycler.switching);
  }
  if (!slot_->alarm.empty() && !description_.alarms.empty()) {
    for (const Condition& condition : alarm_called(slot_->alarm).when) make_true(condition);
  }
  slot_->alarm.clear();
}

void Actor::advance() {
  const double now_s = context_.clock.monotonic_s();
  double air_c = kSimRoomC;
  if (const auto& part = description_.cycler; part && slot_ != nullptr) advance_cycler(*part, now_s);
  if (const auto& part = description_.chamber) {
    SimAir& air = context_.world.chambers[context_.name];
    air.advance_to(now_s);
    air_c = air.temperature_c;
    values_.write(*part->air, air_c);
  }
  for (const auto& [port, value] : description_.thermometers) {
    const auto is_its = [&port = port](const Binding& binding) { return lower(binding.port) == port; };
    const auto binding = std::ranges::find_if(context_.bindings, is_its);
    const bool on_cell = binding != context_.bindings.end();
    values_.write(*value, on_cell ? context_.world.slots.at(binding->channel).state_at(now_s).temperature_c : air_c);
  }
}

}  // namespace cellbench::described
