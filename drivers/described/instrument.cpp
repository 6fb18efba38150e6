#include "drivers/described/instrument.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/links/serial_number.h"

namespace cellbench::described {
namespace {

constexpr double kRetryPeriodS = 0.1;

}  // namespace

Instrument::Instrument(Fields& entry, const DeviceContext& context)
    : description_(read_description(entry)),
      wire_(make_wire(description_->link, entry, context)),
      values_(*wire_),
      clock_(context.clock),
      expected_serial_(description_->serial_value != nullptr ? entry.text("serial") : ""),
      model_(description_->model) {}

void Instrument::connect() {
  identified_ = false;
  wire_->open();
  look();
  for (const Condition& condition : description_->identity) {
    if (!values_.holds(condition)) refuse(fmt::format("is no {}: {}", description_->model, complaint(condition, {})));
  }
  if (description_->model_value != nullptr) model_ = values_.show(*description_->model_value);
  if (description_->serial_value != nullptr) serial_ = values_.show(*description_->serial_value);
  check_serial(serial_, expected_serial_, wire_->settings().text());
  identified_ = true;
}

void Instrument::connect_if_need_be() {
  if (!identified_ || !wire_->is_open()) connect();
}

Values& Instrument::look() {
  wire_->forget();
  return values_;
}

bool Instrument::is_true(const Conditions& conditions) {
  return std::ranges::all_of(conditions, [&](const Condition& condition) {
    if (condition.contains.empty() && !known(values_.read(*condition.value))) {
      refuse(fmt::format("gives no valid number for \"{}\"", condition.value->name));
    }
    return values_.holds(condition);
  });
}

std::string Instrument::active_alarms() {
  std::vector<std::string> texts;
  for (const Alarm& alarm : description_->alarms) {
    if (!is_true(alarm.when)) continue;
    const std::string detail = alarm.detail != nullptr ? values_.show(*alarm.detail) : "";
    texts.push_back(detail.empty() ? alarm.text : alarm.text + ": " + detail);
  }
  return join(texts);
}

void Instrument::take(const Step& step, const Variables& variables, const IsThere& is_there, Conditions& expected) {
  if (!is_true(step.only_if)) return;
  if (!step.refusal.empty()) refuse(step.refusal);
  const double number = step.to.of(variables);
  if (step.reads_back && is_there && is_there(*step.target, number)) return;
  // Of two steps on one value, the later one counts.
  std::erase_if(expected, [&](const Condition& earlier) {
    return earlier.value == step.target || std::ranges::count(step.gives, earlier.value, &Condition::value) > 0;
  });
  expected.insert(expected.end(), step.gives.begin(), step.gives.end());
  if (step.target == nullptr) return wire_->send(step.command);
  if (!values_.write(*step.target, number))
    refuse(fmt::format("has no room for {:g} in \"{}\"", number, step.target->name));
}

void Instrument::run(const Steps& steps, const Variables& variables, const IsThere& is_there) {
  if (steps.empty()) return;
  look();
  Conditions expected;
  for (const Step& step : steps) take(step, variables, is_there, expected);
  if (const std::string errors = wire_->take_errors(); !errors.empty()) refuse("reports " + errors);
  await(expected, variables, "did not take what was set");
}

void Instrument::await(const Conditions& conditions, const Variables& variables, const std::string& otherwise) {
  const double give_up_s = clock_.monotonic_s() + description_->link.settle_s;
  look();
  for (const Condition& condition : conditions) {
    while (!values_.holds(condition, variables)) {
      if (clock_.monotonic_s() >= give_up_s) refuse(otherwise + ": " + complaint(condition, variables));
      clock_.wait_until(clock_.monotonic_s() + kRetryPeriodS);
      look();
    }
  }
}

void Instrument::switch_off(const Switching& switching) {
  look();
  Conditions expected;
  std::string otherwise = "is not off after the off command";
  for (const Step& step : switching.off) {
    try {
      take(step, {}, nullptr, expected);
    } catch (const DeviceError& error) {
      if (error.kind != DeviceError::Kind::refused) throw;
      otherwise += fmt::format(" ({})", error.what());
    }
  }
  await(expected, {}, otherwise);
  if (is_true(switching.is_on)) refuse(otherwise);
}

std::string Instrument::complaint(const Condition& unmet, const Variables& variables) {
  const Value& value = *unmet.value;
  std::string found = fmt::format("\"{}\" is {}", value.name, values_.show(value));
  if (unmet.is.size() != 1) return found;
  const double wanted = unmet.is[0].of(variables);
  if (value.type == Value::Type::word) return found + ", not " + value.words.at(static_cast<size_t>(wanted));
  return fmt::format("{}, not {:.7g}", found, wanted);
}

void Instrument::refuse(const std::string& what) const {
  throw DeviceError(DeviceError::Kind::refused, wire_->settings().text() + " " + what);
}

}  // namespace cellbench::described
