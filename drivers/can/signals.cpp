#include "drivers/can/signals.h"

#include <fmt/format.h>

#include "core/text.h"

namespace cellbench {
namespace {

/// The largest whole number that JSON carries exactly.
constexpr long kLargestRaw = long{1} << 53U;

/// The name in `node`, with its run of '#' replaced by the number, padded with zeros to that length.
std::string numbered_name(const Node& node, std::optional<long> number) {
  std::string name(trim(node.as_text()));
  const size_t start = name.find('#');
  if (!number || start == std::string::npos) return name;
  const size_t width = std::min(name.find_first_not_of('#', start), name.size()) - start;
  return name.replace(start, width, fmt::format("{:0{}}", *number, width));
}

Condition read_condition(const Node& node, const Dbc& dbc, const DbcMessage* within, std::optional<long> number) {
  const auto find = [&](const Node& name) {
    const SignalRef ref = find_signal(dbc, numbered_name(name, number), name, within);
    if (ref.signal->is_float()) name.fail(ref.name() + " is a float, which cannot be a flag or a state");
    return ref;
  };
  if (node.is_text()) return {find(node)};
  Fields fields(node);
  Condition condition{find(fields.required("signal"))};
  const Node* is = fields.optional("is");
  const Node* is_not = fields.optional("is_not");
  fields.finish();
  if (is != nullptr && is_not != nullptr) node.fail("a condition has \"is\" or \"is_not\", not both");
  const Node* values = is != nullptr ? is : is_not;
  if (values == nullptr) return condition;
  condition.negated = is == nullptr;
  condition.raw_values.clear();
  for (const Node& value : values->is_list() ? values->as_list() : std::vector{*values}) {
    condition.raw_values.push_back(read_raw_value(value, *condition.ref.signal));
  }
  if (condition.raw_values.empty()) values->fail("the list is empty");
  return condition;
}

Source read_source_fields(Fields& fields, const Dbc& dbc, std::optional<long> number) {
  const Node& name = fields.required("signal");
  const double scale = fields.number("scale", 1, -1e12, 1e12);
  if (scale == 0) fields.required("scale").fail("a scale cannot be zero");
  Source source{.ref = find_signal(dbc, numbered_name(name, number), name),
                .scaling = Scaling(scale, fields.number("offset", 0, -1e12, 1e12)),
                .optional = fields.flag("optional", false)};
  if (const Node* valid = fields.optional("valid")) {
    source.valid = read_condition(*valid, dbc, source.ref.message, number);
  }
  fields.finish();
  return source;
}

}  // namespace

std::optional<uint64_t> SignalRef::bits_in(const CanFrame& frame) const {
  if (frame.id != message->id || frame.kind != CanFrame::Kind::data) return std::nullopt;
  return read_bits(*message, *signal, frame);
}

bool Condition::holds(uint64_t bits) const {
  return (std::ranges::find(raw_values, raw_of(*ref.signal, bits)) == raw_values.end()) == negated;
}

std::optional<double> Source::value_in(const CanFrame& frame) const {
  const std::optional<uint64_t> bits = ref.bits_in(frame);
  if (!bits) return std::nullopt;
  if (valid) {
    const std::optional<uint64_t> flag = valid->ref.bits_in(frame);
    if (!flag || !valid->holds(*flag)) return kUnknown;
  }
  const double value = scaling.value_of(value_of(*ref.signal, *bits));
  return std::isfinite(value) ? value : kUnknown;
}

const DbcMessage& find_message(const Dbc& dbc, const std::string& name, const Node& place) {
  std::vector<std::string> names;
  for (const DbcMessage& message : dbc.messages()) {
    if (message.name == trim(name)) return message;
    names.push_back(message.name);
  }
  place.fail("the DBC has no message \"" + name + "\"", suggest(name, names));
}

SignalRef find_signal(const Dbc& dbc, const std::string& name, const Node& place, const DbcMessage* within) {
  const size_t dot = name.find('.');
  const std::string signal_name = dot == std::string::npos ? name : name.substr(dot + 1);
  if (dot != std::string::npos) {
    const DbcMessage& named = find_message(dbc, name.substr(0, dot), place);
    if (within != nullptr && within != &named) place.fail("this must be a signal of " + within->name);
    within = &named;
  }
  std::vector<SignalRef> found;
  std::vector<std::string> others;
  for (const DbcMessage& message : dbc.messages()) {
    if (within != nullptr && within != &message) continue;
    for (const DbcSignal& signal : message.signals) {
      signal.name == signal_name ? found.push_back({&message, &signal}) : others.push_back(signal.name);
    }
  }
  if (found.empty()) {
    place.fail(fmt::format("{} has no signal \"{}\"", within != nullptr ? within->name : "the DBC", signal_name),
               suggest(signal_name, others));
  }
  if (found.size() > 1) {
    place.fail(fmt::format("{} messages have a signal \"{}\"", found.size(), name),
               fmt::format("Write \"{}\", for example.", found[0].name()));
  }
  return found[0];
}

int64_t read_raw_value(const Node& node, const DbcSignal& signal) {
  if (node.is_text()) {
    std::vector<std::string> labels;
    for (const auto& entry : signal.labels) labels.push_back(entry.second);
    if (labels.empty()) node.fail(signal.name + " has no value table", "Write a number.");
    return std::next(signal.labels.begin(), static_cast<long>(node.as_choice(labels)))->first;
  }
  const bool is_signed = signal.type == DbcSignal::Type::signed_integer;
  const long bound = std::min(kLargestRaw, long{1} << std::min(signal.size_bits - (is_signed ? 1 : 0), 62U));
  return node.as_integer(is_signed ? -bound : 0, bound - 1);
}

Condition read_condition(const Node& node, const Dbc& dbc) { return read_condition(node, dbc, nullptr, std::nullopt); }

Source read_source(const Node& node, const Dbc& dbc) {
  if (node.is_text()) return {find_signal(dbc, numbered_name(node, std::nullopt), node)};
  Fields fields(node);
  return read_source_fields(fields, dbc, std::nullopt);
}

std::vector<Source> read_sources(const Node& node, const Dbc& dbc, size_t count) {
  std::vector<Source> sources;
  if (node.is_list()) {
    for (const Node& entry : node.as_list()) sources.push_back(read_source(entry, dbc));
    return sources;
  }
  Fields fields(node);
  const Node& name = fields.required("signal");
  if (name.as_text().find('#') == std::string::npos) {
    name.fail("this name has no # for the number", "Write a name such as Cell_##, or a list of signals.");
  }
  const long first = fields.integer("first", 0, 0, 100'000);
  for (size_t i = 0; i < count; ++i) sources.push_back(read_source_fields(fields, dbc, first + static_cast<long>(i)));
  return sources;
}

}  // namespace cellbench
