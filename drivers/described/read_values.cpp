// The "values" of a description.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/text.h"
#include "drivers/described/source.h"
#include "drivers/described/vocabulary.h"

namespace cellbench::described {
namespace {

using Type = Value::Type;

constexpr long kLongestRow = 256;
constexpr long kLastAddress = 0xFFFF;

void read_modbus_place(Fields& fields, Value& value, long position) {
  static constexpr ModbusRequest::Function kTables[] = {ModbusRequest::read_holding, ModbusRequest::read_input,
                                                        ModbusRequest::read_coils, ModbusRequest::read_discrete_inputs};
  static constexpr Type kTypes[] = {Type::u16, Type::s16, Type::u32, Type::s32, Type::float32, Type::text};
  if (const Node* table = fields.optional("table")) {
    value.table = kTables[table->as_choice({"holding", "input", "coil", "discrete"})];
  }
  // Neither sign nor word order has a default: a wrong guess reads well until the first frost.
  value.type = ModbusRequest{value.table}.reads_bits()
                   ? Type::flag
                   : kTypes[fields.required("type").as_choice({"u16", "s16", "u32", "s32", "float32", "text"})];
  if (value.type == Type::text) {
    value.registers = static_cast<uint16_t>(fields.required("registers").as_integer(1, 125));
  } else if (value.type == Type::u32 || value.type == Type::s32 || value.type == Type::float32) {
    value.registers = 2;
    value.order = static_cast<WordOrder>(fields.required("word_order").as_choice({"high-first", "low-first"}));
  }
  const Node& first = fields.required("address");
  const long stride = fields.integer("stride", value.registers, value.registers, kLastAddress);
  const long address = read_whole(first, 0, kLastAddress) + position * stride;
  if (address + value.registers - 1 > kLastAddress) first.fail("this value reaches beyond the last address, 65535");
  value.address = static_cast<uint16_t>(address);
  value.writable = value.table == ModbusRequest::read_holding || value.table == ModbusRequest::read_coils;
}

void read_scpi_place(Fields& fields, Value& value) {
  static constexpr Type kTypes[] = {Type::number, Type::flag, Type::word, Type::text};
  if (const Node* type = fields.optional("type"))
    value.type = kTypes[type->as_choice({"number", "flag", "word", "text"})];
  if (value.type == Type::word || (value.type == Type::flag && fields.optional("words") != nullptr)) {
    const Node& words = fields.required("words");
    for (const Node& word : words.as_list()) value.words.push_back(read_line(word));
    if (value.words.empty()) words.fail("there are no words here");
    if (value.type == Type::flag && value.words.size() != 2) words.fail("a flag has two words: for off, and for on");
  } else if (value.type == Type::flag) {
    value.words = {"OFF", "ON"};
  }
  if (const Node* query = fields.optional("query")) value.query = read_line(*query);
  value.field = static_cast<size_t>(fields.integer("field", 0, 1, 1000));
  if (const Node* command = fields.optional("command")) {
    value.command = read_line(*command);
    const size_t mark = value.command.find("{}");
    if (mark == std::string::npos || mark != value.command.rfind("{}") ||
        value.command.find('?') != std::string::npos) {
      command->fail("a command has one {} for the value, and no question mark", "Write it like \"VOLT {}\".");
    }
  }
  value.readable = !value.query.empty();
  value.writable = !value.command.empty();
  if (!value.readable && !value.writable) fields.node().fail("a value needs a \"query\", a \"command\" or both");
}

void read_mask(Fields& fields, Value& value) {
  const long bits = value.type == Type::u16 ? 16 : 32;
  const Node* bit = fields.optional("bit");
  const Node* mask = fields.optional("mask");
  if (bit != nullptr && mask != nullptr) mask->fail("give \"bit\" or \"mask\", not both");
  if (bit != nullptr) value.mask = 1U << static_cast<unsigned>(bit->as_integer(0, bits - 1));
  if (mask != nullptr) value.mask = static_cast<uint32_t>(read_whole(*mask, 1, (1L << bits) - 1));
}

/// One level only, so that a reading takes a bounded number of requests.
void need_plain(const Value* value, const Node& user) {
  if (value->decimals == nullptr && !value->fahrenheit) return;
  user.fail(fmt::format("\"{}\" has a unit or decimals of its own, so it cannot give another value's", value->name));
}

}  // namespace

long read_whole(const Node& node, long min, long max) {
  const std::string text = node.is_text() ? lower(trim(node.text)) : "";
  if (!text.starts_with("0x")) return node.as_integer(min, max);
  uint32_t number = 0;
  const auto [end, error] = std::from_chars(text.data() + 2, text.data() + text.size(), number, 16);
  if (error != std::errc() || end != text.data() + text.size())
    node.fail("this is not a hexadecimal number of 32 bits");
  return Node{.kind = Node::Kind::number, .place = node.place, .number = static_cast<double>(number)}.as_integer(min,
                                                                                                                 max);
}

std::string read_line(const Node& node) {
  const std::string& text = node.as_text();
  if (!std::ranges::all_of(text, [](char c) { return c >= ' ' && c < 127; })) {
    node.fail("this has a line break, or another character that is not printable ASCII", "Give each command a step.");
  }
  if (trim(text).empty()) node.fail("this is empty");
  for (size_t at = text.find('{'); at != std::string::npos; at = text.find('{', at + 1)) {
    if (text.compare(at, 2, "{}") == 0) continue;
    node.fail(fmt::format("{} is not a parameter", text.substr(at, text.find('}', at) + 1 - at)),
              "Declare it under \"parameters\".");
  }
  return std::string(trim(text));
}

Vocabulary::Vocabulary(const Node& values, Description& description) : description_(description) {
  // The order of an object's keys means nothing, so whatever can be referred to comes first.
  std::vector<Node> members = values.as_members();
  std::stable_partition(members.begin(), members.end(), [](const Node& node) {
    return node.find("decimals") == nullptr && node.find("fahrenheit") == nullptr;
  });
  std::vector<std::pair<Node, Value*>> emulations;
  const auto add = [&](const Node& node, const std::string& name, long position) {
    add_value(node, name, position);
    if (const Node* emulation = node.find("emulate")) emulations.emplace_back(*emulation, &description.values.back());
  };
  for (const Node& node : members) {
    const Node* count = node.find("count");
    if (count == nullptr) add(node, node.key, 0);
    for (long n = 1; count != nullptr && n <= count->as_integer(1, kLongestRow); ++n) {
      Node numbered = node;
      fill(numbered, "n", static_cast<double>(n));
      add(numbered, fmt::format("{}.{}", node.key, n), n - 1);
    }
  }
  for (const auto& [emulation, value] : emulations) read_emulation(emulation, *value);
}

void Vocabulary::add_value(const Node& node, const std::string& name, long position) {
  Fields fields(node);
  fields.optional("count");
  Value value{.name = lower(name)};
  description_.link.is_modbus ? read_modbus_place(fields, value, position) : read_scpi_place(fields, value);
  if (value.type == Type::text) value.writable = false;
  if (value.type == Type::u16 || value.type == Type::u32 || (value.type == Type::number && !value.writable)) {
    read_mask(fields, value);
  }
  if (value.type != Type::text && value.type != Type::flag && value.type != Type::word) read_conversion(fields, value);
  fields.optional("emulate");
  fields.finish();
  const Value& added = description_.values.emplace_back(std::move(value));
  if (!by_name_.emplace(added.name, &added).second) node.fail(fmt::format("there are two values called \"{}\"", name));
}

void Vocabulary::read_conversion(Fields& fields, Value& value) const {
  value.scale = fields.number("scale", 1, -1e12, 1e12);
  if (std::abs(value.scale) < 1e-12) fields.required("scale").fail("a scale cannot be zero");
  value.offset = fields.number("offset", 0, -1e12, 1e12);
  value.tolerance = fields.number("tolerance", 0, 0, 1e6);
  if (const Node* decimals = fields.optional("decimals")) {
    value.decimals = &this->value(*decimals, Use::read_number);
    need_plain(value.decimals, *decimals);
  }
  if (const Node* invalid = fields.optional("invalid")) {
    for (const Node& raw : one_or_many(*invalid)) value.invalid.push_back(raw.as_number());
  }
  const Node* fahrenheit = fields.optional("fahrenheit");
  if (fahrenheit == nullptr) return;
  if (fahrenheit->kind != Node::Kind::boolean) {
    value.fahrenheit = conditions(*fahrenheit);
  } else if (fahrenheit->as_bool()) {
    value.fahrenheit.emplace();
  }
  for (const Condition& condition : value.fahrenheit.value_or(Conditions{})) need_plain(condition.value, *fahrenheit);
}

void Vocabulary::read_emulation(const Node& node, Value& value) const {
  Fields fields(node);
  if (const Node* initial = fields.optional("initial")) {
    if (value.type == Type::text) {
      value.initial_text = read_line(*initial);
    } else {
      value.initial = read_operand(*initial, value, {}).number;
    }
  }
  if (const Node* condition = fields.optional("writable_if")) value.writable_if = conditions(*condition);
  if (const Node* names = fields.optional("reset_by")) {
    for (const Node& name : one_or_many(*names)) value.reset_by.push_back(&this->value(name, Use::write));
  }
  fields.finish();
}

const Value& Vocabulary::value(const Node& name, Use use) const {
  const auto found = by_name_.find(lower(trim(name.as_text())));
  if (found == by_name_.end()) {
    std::vector<std::string> names;
    names.reserve(by_name_.size());
    for (const auto& entry : by_name_) names.push_back(entry.first);
    name.fail(fmt::format("no value called \"{}\" has been declared", name.text), suggest(name.text, names));
  }
  const Value& value = *found->second;
  const auto need = [&](bool met, const char* otherwise) {
    if (!met) name.fail(fmt::format("\"{}\" {}", value.name, otherwise));
  };
  need(use == Use::write ? value.writable : value.readable, use == Use::write ? "cannot be written" : "has no query");
  need(use != Use::read_number || value.type != Type::text, "is text, and a number is needed here");
  need(use != Use::read_text || value.type == Type::text, "is not of the type \"text\"");
  return value;
}

const Value* Vocabulary::optional_value(const Node* name, Use use) const {
  return name != nullptr ? &value(*name, use) : nullptr;
}

std::map<std::string, const Value*> Vocabulary::ports(const Node& node, Use use) const {
  std::map<std::string, const Value*> ports;
  if (!node.is_text()) {
    for (const Node& port : node.as_members()) ports[lower(port.key)] = &value(port, use);
    return ports;
  }
  Node name = node;
  for (long n = 1;; ++n) {
    name.text = fmt::format("{}.{}", lower(trim(node.text)), n);
    if (!by_name_.contains(name.text)) break;
    ports[std::to_string(n)] = &value(name, use);
  }
  if (ports.empty()) node.fail(fmt::format("\"{}\" is not a value with a \"count\"", node.text));
  return ports;
}

Rating Vocabulary::rating(const Node& node, double min, double max) const {
  if (node.is_text() && !parse_number(trim(node.text))) return {.value = &value(node, Use::read_number)};
  return {.number = node.as_number(min, max)};
}

}  // namespace cellbench::described
