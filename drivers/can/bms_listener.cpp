#include "drivers/can/bms_listener.h"

#include <fmt/format.h>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr size_t kMostNamedSilences = 4;

/// Of the cells that are known: the others are reported as silence.
void derive_extremes(const BmsMapping& mapping, const std::vector<double>& cells, double BmsReading::*least,
                     double BmsReading::*greatest, BmsReading& reading) {
  double low = kUnknown;
  double high = kUnknown;
  for (const double cell : cells) {
    low = std::fmin(low, cell);
    high = std::fmax(high, cell);
  }
  if (!mapping.maps(least)) reading.*least = low;
  if (!mapping.maps(greatest)) reading.*greatest = high;
}

/// `allowed` is 1, 0 or unknown.
double permitted_a(double limit_a, double allowed) {
  if (allowed == 0 || limit_a < 0) return 0;
  return known(allowed) ? limit_a : kUnknown;
}

}  // namespace

void BmsListener::Heard::take(double new_value, double time_s) {
  value = new_value;
  came_s = time_s;
  if (known(value)) valid_s = time_s;
}

BmsListener::BmsListener(const BmsMapping& mapping) : mapping_(mapping) {
  for (const Source* source : mapping.sources()) sources_[source] = {source->ref, mapping.patience_s(source->ref)};
  for (const Condition* state : mapping.conditions()) conditions_[state] = {state->ref, mapping.patience_s(state->ref)};
  for (const CanId& id : mapping.ids()) flagged_ids_.insert(id.flagged());
}

void BmsListener::hear(const CanFrame& frame) {
  if (!flagged_ids_.contains(frame.id.flagged())) return;
  for (auto& [source, heard] : sources_) {
    if (const std::optional<double> value = source->value_in(frame)) heard.take(*value, frame.time_s);
  }
  for (auto& [condition, heard] : conditions_) {
    const std::optional<uint64_t> bits = condition->ref.bits_in(frame);
    if (!bits) continue;
    heard.take(condition->holds(*bits) ? 1 : 0, frame.time_s);
    heard.raised = heard.raised || heard.value == 1;
  }
}

template <class ValueOf>
BmsReading BmsListener::gather(ValueOf&& value_of) const {
  BmsReading reading;
  for (const BmsMapping::Value& value : mapping_.values) reading.*value.member = value_of(value.source);
  for (const Source& source : mapping_.cell_voltages) reading.cell_voltages_v.push_back(value_of(source));
  for (const Source& source : mapping_.cell_temperatures) reading.cell_temperatures_c.push_back(value_of(source));
  for (const auto& [name, source] : mapping_.extra) reading.extra[name] = value_of(source);
  derive_extremes(mapping_, reading.cell_voltages_v, &BmsReading::min_cell_v, &BmsReading::max_cell_v, reading);
  derive_extremes(mapping_, reading.cell_temperatures_c, &BmsReading::min_temperature_c, &BmsReading::max_temperature_c,
                  reading);
  return reading;
}

BmsReading BmsListener::shape() const {
  return gather([](const Source& /*source*/) { return 0.0; });
}

BmsReading BmsListener::take_reading(double now_s) {
  BmsReading reading = gather([&](const Source& source) { return sources_.at(&source).at(now_s); });
  const auto state_of = [&](const std::optional<Condition>& state) {
    return state ? conditions_.at(&*state).at(now_s) : 1;
  };
  reading.charge_limit_a = permitted_a(reading.charge_limit_a, state_of(mapping_.charge_allowed));
  reading.discharge_limit_a = permitted_a(reading.discharge_limit_a, state_of(mapping_.discharge_allowed));
  reading.contactors_closed = state_of(mapping_.contactors_closed) == 1;
  reading.alarm = active(mapping_.alarms);
  reading.warning = active(mapping_.warnings);
  reading.silence = silence(now_s);
  for (auto& entry : conditions_) entry.second.raised = false;
  return reading;
}

/// Falling silent does not end an alarm: only the BMS can.
std::string BmsListener::active(const std::vector<BmsMapping::NamedCondition>& named) const {
  std::vector<std::string> names;
  for (const auto& [name, condition] : named) {
    const Heard& heard = conditions_.at(&condition);
    if (heard.raised || heard.value == 1) names.push_back(name);
  }
  return join(names);
}

/// One complaint for each message, which names a signal only if the rest of the message does come.
std::string BmsListener::silence(double now_s) const {
  std::map<const DbcMessage*, const Heard*> missing;
  std::set<const DbcMessage*> coming;
  const auto look_at = [&](const Heard& heard, bool required) {
    if (now_s - heard.came_s <= heard.patience_s) coming.insert(heard.ref.message);
    if (required && now_s - heard.valid_s > heard.patience_s) missing.emplace(heard.ref.message, &heard);
  };
  for (const auto& [source, heard] : sources_) look_at(heard, !source->optional);
  for (const auto& entry : conditions_) look_at(entry.second, true);

  std::vector<std::string> complaints;
  for (const auto& [message, heard] : missing) {
    if (complaints.size() == kMostNamedSilences) {
      complaints.push_back(fmt::format("and {} more", missing.size() - kMostNamedSilences));
      break;
    }
    const std::string what =
        fmt::format("{} (0x{})", coming.contains(message) ? heard->ref.name() : message->name, message->id.hex());
    complaints.push_back(now_s - heard->came_s <= heard->patience_s ? what + " is marked invalid"
                         : std::isinf(heard->came_s)
                             ? what + " has not come"
                             : fmt::format("{} has not come for {:g} s", what, heard->patience_s));
  }
  return join(complaints);
}

}  // namespace cellbench
