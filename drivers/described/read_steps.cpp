// The conditions and steps of a description.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "drivers/described/vocabulary.h"

namespace cellbench::described {

std::vector<Node> one_or_many(const Node& node) { return node.is_list() ? node.children : std::vector{node}; }

Operand read_operand(const Node& node, const Value& value, const std::vector<std::string>& variables) {
  if (value.type == Value::Type::word) return {static_cast<double>(node.as_choice(value.words))};
  if (node.kind == Node::Kind::boolean) return {node.as_bool() ? 1.0 : 0.0};
  if (value.type == Value::Type::flag) return {static_cast<double>(node.as_integer(0, 1))};
  const std::string text = node.is_text() ? lower(trim(node.text)) : "";
  if (text.starts_with("0x")) return {static_cast<double>(read_whole(node, 0, 0xFFFFFFFF))};
  if (text.empty() || parse_number(text) || variables.empty()) return {node.as_number()};
  const bool negated = text.starts_with('-');
  const std::string name = text.substr(negated ? 1 : 0);
  if (std::ranges::count(variables, name) == 0) {
    node.fail(fmt::format("\"{}\" is not a number, nor a variable of this sequence", node.text),
              suggest(name, variables));
  }
  return {negated ? -1.0 : 1.0, name};
}

Condition Vocabulary::condition(const Node& node, const std::vector<std::string>& variables) const {
  Fields fields(node);
  Condition condition{.value = &value(fields.required("value"), Use::read_any)};
  if (condition.value->type == Value::Type::text) {
    condition.contains = read_line(fields.required("contains"));
    fields.finish();
    return condition;
  }
  for (const auto& [key, operands] : {std::pair{"is", &condition.is}, std::pair{"is_not", &condition.is_not}}) {
    const Node* given = fields.optional(key);
    if (given == nullptr) continue;
    for (const Node& one : one_or_many(*given)) operands->push_back(read_operand(one, *condition.value, variables));
  }
  condition.min = fields.number("min", -kUnlimited);
  condition.max = fields.number("max", kUnlimited, condition.min);
  if (const Node* bits = fields.optional("any_bit")) {
    condition.any_bit = static_cast<uint32_t>(read_whole(*bits, 1, 0xFFFFFFFF));
  }
  fields.finish();
  const bool has_range = std::isfinite(condition.min) || std::isfinite(condition.max);
  if (condition.is.empty() && condition.is_not.empty() && !has_range && condition.any_bit == 0) {
    node.fail("this condition tests nothing", "Add \"is\", \"is_not\", \"min\", \"max\" or \"any_bit\".");
  }
  return condition;
}

Conditions Vocabulary::conditions(const Node& node, const std::vector<std::string>& variables) const {
  Conditions all;
  for (const Node& one : one_or_many(node)) all.push_back(condition(one, variables));
  if (all.empty()) node.fail("there is no condition here");
  return all;
}

Step Vocabulary::step(const Node& node, const std::vector<std::string>& variables) const {
  Fields fields(node);
  Step step;
  if (const Node* refusal = fields.optional("refuse")) {
    step.refusal = read_line(*refusal);
    step.only_if = conditions(fields.required("if"));
    fields.finish();
    return step;
  }
  if (const Node* condition = fields.optional("if")) step.only_if = conditions(*condition);
  const Node* gives = fields.optional("gives");
  if (gives != nullptr && !one_or_many(*gives).empty()) step.gives = conditions(*gives, variables);
  if (const Node* command = fields.optional("send")) {
    if (description_.link.is_modbus) command->fail("only a SCPI instrument is sent text", "Use \"set\".");
    step.command = read_line(*command);
    if (step.command.find_first_of("?{") != std::string::npos) {
      command->fail("what is sent can be no query, and has no {}", "Declare a value for it.");
    }
  } else {
    const Node& name = fields.required("set");
    step.target = &value(name, Use::write);
    step.to = read_operand(fields.required("to"), *step.target, variables);
    step.reads_back = gives == nullptr;
    if (step.reads_back && !step.target->readable) {
      name.fail(fmt::format("\"{}\" has no query to read it back with", name.text),
                "Add one, or say under \"gives\" what shows that it was taken.");
    }
    if (step.reads_back) step.gives = {{.value = step.target, .is = {step.to}}};
  }
  fields.finish();
  return step;
}

Steps Vocabulary::steps(const Node& node, const std::vector<std::string>& variables) const {
  Steps all;
  for (const Node& one : node.as_list()) all.push_back(step(one, variables));
  return all;
}

}  // namespace cellbench::described
