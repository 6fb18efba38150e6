#include "drivers/can/bms_mapping.h"

#include <fmt/format.h>

#include "core/text.h"
#include "drivers/can/bms_layers.h"
#include "drivers/can/can_link.h"

namespace cellbench {
namespace {

constexpr long kMostCells = 1024;
/// Two frames in a row may be lost.
constexpr double kPeriodsToSilence = 3.5;
constexpr double kShortestPatienceS = 1;
constexpr double kPatienceWithoutPeriodS = 5;
constexpr double kMultiplexedPatienceWithoutPeriodS = 15;

/// The entries of a table that may be absent.
std::vector<Node> entries_of(const Node* table) {
  std::vector<Node> entries = table != nullptr ? table->as_members() : std::vector<Node>();
  std::erase_if(entries, [](const Node& entry) { return entry.kind == Node::Kind::null; });
  return entries;
}

void read_values(const Node* table, BmsMapping& mapping, Problems& problems) {
  if (table == nullptr) return;
  Fields fields(*table);
  for (const BmsField& field : kBmsFields) {
    const Node* source = fields.optional(field.name);
    if (source == nullptr) continue;
    problems.attempt([&] { mapping.values.push_back({field.member, read_source(*source, *mapping.dbc)}); });
  }
  fields.finish();
}

void read_current_sign(const Node* positive, BmsMapping& mapping) {
  const bool reversed = positive != nullptr && positive->as_choice({"charge", "discharge"}) == 1;
  for (BmsMapping::Value& value : mapping.values) {
    if (value.member != &BmsReading::current_a) continue;
    if (reversed) value.source.scaling = value.source.scaling.negated();
    if (positive != nullptr) continue;
    mapping.doubts.emplace_back(
        "a positive current is taken to charge the pack: check that, and set \"positive_current\"");
  }
}

std::vector<Source> read_cells(Fields& fields, const std::string& key, const std::string& count_key, const Dbc& dbc) {
  const Node* sources = fields.optional(key);
  const Node* count = fields.optional(count_key);
  const auto wanted = static_cast<size_t>(count != nullptr ? count->as_integer(0, kMostCells) : 0);
  if (sources != nullptr && count == nullptr && !sources->is_list()) {
    sources->fail("numbered signals need a \"" + count_key + "\"");
  }
  std::vector<Source> found = sources != nullptr ? read_sources(*sources, dbc, wanted) : std::vector<Source>();
  if (count == nullptr) return found;
  if (found.size() < wanted) count->fail(fmt::format("\"{}\" maps only {} signals", key, found.size()));
  found.resize(wanted);
  return found;
}

void check_extra_name(const Node& entry) {
  const std::string& name = entry.key;
  const auto is_letter = [](char c) { return c >= 'a' && c <= 'z'; };
  if (name.empty() || !is_letter(name[0]) ||
      !std::ranges::all_of(name, [&](char c) { return is_letter(c) || c == '_' || (c >= '0' && c <= '9'); })) {
    entry.fail("a name starts with a letter, and holds only lower-case letters, digits and underscores",
               "End it with its unit, as in bus_voltage_v.");
  }
  if (std::ranges::any_of(kBmsFields, [&](const BmsField& field) { return name == field.name; })) {
    entry.fail("this name belongs under \"values\"");
  }
}

/// A permission acts through the limit of its direction.
std::optional<Condition> read_permission(const Node* node, const BmsMapping& mapping, double BmsReading::*limit) {
  if (node == nullptr) return std::nullopt;
  if (!mapping.maps(limit)) node->fail("this needs the current limit of the same direction under \"values\"");
  return read_condition(*node, *mapping.dbc);
}

/// Values are in the DBC's own units, or labels. A signal that is given again replaces the first.
void read_signal_values(const Node* table, const Dbc& dbc, const DbcMessage& message, std::vector<SignalBits>& all) {
  for (const Node& entry : entries_of(table)) {
    const DbcSignal& signal = *find_signal(dbc, entry.key, entry, &message).signal;
    const double value = entry.is_text() ? signal.scaling.value_of(static_cast<double>(read_raw_value(entry, signal)))
                                         : entry.as_number();
    if (signal.needed_bytes() > message.size_bytes) entry.fail("this signal reaches past the end of " + message.name);
    if (!can_carry(signal, value))
      entry.fail(fmt::format("the {} bits of this signal cannot hold it", signal.size_bits));
    std::erase_if(all, [&](const SignalBits& earlier) { return earlier.signal == &signal; });
    all.push_back({&signal, bits_for(signal, value)});
  }
}

PeriodicFrame read_periodic_frame(const Node& node, const Dbc& dbc) {
  Fields fields(node);
  const Node& name = fields.required("message");
  const DbcMessage& message = find_message(dbc, name.as_text(), name);
  PeriodicFrame frame{&message, fields.number("period_s", message.period_s, 0.02, 3600)};
  if (!known(frame.period_s)) node.fail("the DBC gives " + message.name + " no period", "Set \"period_s\".");
  if (const Node* counter = fields.optional("counter")) {
    frame.counter = find_signal(dbc, counter->as_text(), *counter, &message).signal;
  }
  std::vector<SignalBits> common;
  read_signal_values(fields.optional("signals"), dbc, message, common);
  const std::array demands = {fields.optional("idle"), fields.optional("charge"), fields.optional("discharge")};
  const bool always = std::ranges::count(demands, nullptr) == std::ssize(demands);
  for (size_t i = 0; i < demands.size(); ++i) {
    if (always || demands[i] != nullptr) read_signal_values(demands[i], dbc, message, frame.signals[i].emplace(common));
  }
  fields.finish();
  return frame;
}

void read_silence(const Node* node, BmsMapping& mapping) {
  const auto duration_s = [](const Node& given) { return given.as_number(0.05, 600); };
  if (node != nullptr && !node->is_object()) {
    for (const DbcMessage& message : mapping.dbc->messages()) mapping.silence_s[&message] = duration_s(*node);
    return;
  }
  for (const Node& entry : entries_of(node)) {
    mapping.silence_s[&find_message(*mapping.dbc, entry.key, entry)] = duration_s(entry);
  }
}

size_t page_count(const DbcMessage& message) {
  std::set<std::pair<size_t, uint64_t>> pages;
  for (const DbcSignal& signal : message.signals) {
    if (signal.selector) pages.emplace(*signal.selector, signal.selected_by[0].low);
  }
  return pages.size();
}

}  // namespace

bool BmsMapping::maps(double BmsReading::*member) const {
  return std::ranges::find(values, member, &Value::member) != values.end();
}

std::vector<const Source*> BmsMapping::sources() const {
  std::vector<const Source*> all;
  all.reserve(values.size() + cell_voltages.size() + cell_temperatures.size() + extra.size());
  for (const Value& value : values) all.push_back(&value.source);
  for (const Source& source : cell_voltages) all.push_back(&source);
  for (const Source& source : cell_temperatures) all.push_back(&source);
  for (const auto& entry : extra) all.push_back(&entry.second);
  return all;
}

std::vector<const Condition*> BmsMapping::conditions() const {
  std::vector<const Condition*> all;
  for (const auto* list : {&alarms, &warnings}) {
    for (const NamedCondition& named : *list) all.push_back(&named.condition);
  }
  for (const auto* state : {&contactors_closed, &charge_allowed, &discharge_allowed}) {
    if (*state) all.push_back(&**state);
  }
  return all;
}

std::vector<CanId> BmsMapping::ids() const {
  std::set<uint32_t> flagged;
  for (const Source* source : sources()) flagged.insert(source->ref.message->id.flagged());
  for (const Condition* condition : conditions()) flagged.insert(condition->ref.message->id.flagged());
  std::vector<CanId> all(flagged.size());
  std::ranges::transform(flagged, all.begin(), CanId::from_flagged);
  return all;
}

double BmsMapping::patience_s(const SignalRef& ref) const {
  if (const auto given = silence_s.find(ref.message); given != silence_s.end()) return given->second;
  const bool multiplexed = ref.signal->selector.has_value();
  double period_s = ref.message->period_s;
  if (!known(period_s)) return multiplexed ? kMultiplexedPatienceWithoutPeriodS : kPatienceWithoutPeriodS;
  // Some files give a multiplexed message the period of one frame, and others that of a whole round.
  if (multiplexed && period_s <= 1) period_s *= static_cast<double>(page_count(*ref.message));
  return std::max(kShortestPatienceS, kPeriodsToSilence * period_s);
}

BmsMapping read_bms_mapping(const Node& merged) {
  Fields fields(merged);
  const Node* dbc_name = fields.optional("dbc");
  if (dbc_name == nullptr) merged.fail("this BMS needs a \"dbc\"", "Name the DBC file that belongs to its firmware.");
  BmsMapping mapping{.dbc = std::make_shared<Dbc>(load_bms_dbc(*dbc_name)),
                     .bit_rate = read_bit_rate(fields.optional("bit_rate"))};
  const Dbc& dbc = *mapping.dbc;
  mapping.doubts = dbc.warnings();
  Problems problems;
  const auto for_each_entry = [&](const char* table, const auto& read) {
    for (const Node& entry : entries_of(fields.optional(table))) problems.attempt([&] { read(entry); });
  };
  problems.attempt([&] { read_values(fields.optional("values"), mapping, problems); });
  problems.attempt([&] { mapping.cell_voltages = read_cells(fields, "cell_voltages", "cell_count", dbc); });
  problems.attempt([&] { mapping.cell_temperatures = read_cells(fields, "cell_temperatures", "sensor_count", dbc); });
  for_each_entry("extra", [&](const Node& entry) {
    check_extra_name(entry);
    mapping.extra[entry.key] = read_source(entry, dbc);
  });
  for_each_entry("alarms", [&](const Node& entry) {
    mapping.alarms.push_back({entry.key, read_condition(entry, dbc)});
  });
  for_each_entry("warnings", [&](const Node& entry) {
    mapping.warnings.push_back({entry.key, read_condition(entry, dbc)});
  });
  for_each_entry("send",
                 [&](const Node& entry) { mapping.periodic_frames.push_back(read_periodic_frame(entry, dbc)); });
  problems.throw_if_any();

  if (const Node* closed = fields.optional("contactors_closed"))
    mapping.contactors_closed = read_condition(*closed, dbc);
  mapping.charge_allowed = read_permission(fields.optional("charge_allowed"), mapping, &BmsReading::charge_limit_a);
  mapping.discharge_allowed =
      read_permission(fields.optional("discharge_allowed"), mapping, &BmsReading::discharge_limit_a);
  read_current_sign(fields.optional("positive_current"), mapping);
  read_silence(fields.optional("silence_s"), mapping);
  fields.finish();
  if (mapping.conditions().empty() && std::ranges::all_of(mapping.sources(), &Source::optional)) {
    merged.fail("the mapping has no signal that must come, so a silent BMS would go unnoticed");
  }
  if (mapping.alarms.empty()) mapping.doubts.emplace_back("none of the BMS's own alarms is mapped");
  return mapping;
}

}  // namespace cellbench
