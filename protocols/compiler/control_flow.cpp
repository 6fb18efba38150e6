// Blocks, loops, branches, subroutines and the statements that take no time.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "protocols/compiler/builder.h"

namespace cellbench {
namespace {

using Op = Instruction::Op;

/// Names bound inside it, and what it adds to instruction ids, are gone when it ends.
class Scope {
 public:
  Scope(Builder& builder, const std::string& id) : builder_(builder), outer_prefix_(builder.id_prefix) {
    builder.id_prefix += id + ">";
  }
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope() {
    builder_.id_prefix = std::move(outer_prefix_);
    for (const std::string& name : bound_) builder_.names.values.erase(name);
  }

  /// A value that is not constant is worked out once, here.
  void bind(const Node& node, std::string_view name, Expression value) {
    const std::string key = builder_.new_name(node, name);
    if (!value.constant_value()) {
      const Dimension dimension = value.dimension;
      const size_t slot = builder_.hidden_variable(key, node, dimension);
      builder_.emit_assignment(node, slot, std::move(value));
      value = Expression::of_variable(slot, dimension);
    }
    builder_.names.values[key] = std::move(value);
    bound_.push_back(key);
  }

 private:
  Builder& builder_;
  std::string outer_prefix_;
  std::vector<std::string> bound_;
};

/// Reports a bad condition but carries on, so that the mistakes inside the block are found too.
Expression condition(Builder& builder, const Node& node) {
  Expression result = builder.formula("known(time)", node);
  builder.problems.attempt([&] { result = builder.value(node, dim::truth); });
  return result;
}

std::optional<bool> cycle_override(Fields& fields) {
  const Node* counts = fields.optional("cycle");
  return counts != nullptr ? std::optional(counts->as_bool()) : std::nullopt;
}

/// The body of a loop. Its breaks are left in `exits`, to be landed after the loop.
Effects loop_body(Builder& builder, Fields& fields, std::optional<bool> counts, std::vector<size_t>& exits) {
  const Node& steps = fields.required("steps");
  builder.breaks.emplace_back();
  const Effects effects = compile_pass(builder, steps, counts);
  exits.insert(exits.end(), builder.breaks.back().begin(), builder.breaks.back().end());
  builder.breaks.pop_back();
  return effects;
}

Effects close_loop(Builder& builder, const Node& node, size_t top, const std::vector<size_t>& exits, Effects effects) {
  builder.program.instructions[builder.emit_jump(node)].target = top;
  for (const size_t exit : exits) builder.land(exit);
  if (!effects.takes_time) {
    builder.problems.add({node.place, "this loop takes no time", "Put a step in it, such as a rest."});
  }
  effects.leaves_loop = false;
  return effects;
}

Effects compile_repeat(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const Node& times = fields.required("repeat");
  Expression count = Expression::constant(1);
  builder.problems.attempt([&] {
    count = builder.value(times, dim::number);
    const double number = count.constant_value().value_or(1);
    if (!(number >= 0 && number <= 1e9 && number == std::floor(number))) {
      times.fail(fmt::format("{:g} is not a whole number of passes from 0 to 1e9", number));
    }
  });
  if (!count.constant_value()) {
    const size_t slot = builder.hidden_variable("count", node);
    builder.emit_assignment(node, slot, count);
    count = Expression::of_variable(slot, dim::number);
  }
  const size_t slot = builder.hidden_variable("pass", node);
  const Expression pass = Expression::of_variable(slot, dim::number);
  builder.emit_assignment(node, slot, Expression::constant(0));
  const size_t top = builder.emit_jump(node, Expression::apply(Expression::Op::less, dim::truth, {pass, count}));
  builder.program.instructions[top].enters_loop = true;
  std::vector<size_t> exits = {top};
  builder.emit_assignment(node, slot,
                          Expression::apply(Expression::Op::add, dim::number, {pass, Expression::constant(1)}));
  const Effects effects = loop_body(builder, fields, cycle_override(fields), exits);
  if (const Node* until = fields.optional("until")) {
    exits.push_back(
        builder.emit_jump(node, Expression::apply(Expression::Op::invert, dim::truth, {condition(builder, *until)})));
  }
  return close_loop(builder, node, top, exits, effects);
}

/// "while" tests before each pass, and "until" after it.
Effects compile_conditional_loop(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const Node* before = fields.optional("while");
  Expression again = condition(builder, before != nullptr ? *before : fields.required("until"));
  if (before == nullptr) again = Expression::apply(Expression::Op::invert, dim::truth, {again});
  const size_t top = builder.here();
  std::vector<size_t> exits;
  if (before != nullptr) {
    exits.push_back(builder.emit_jump(node, again));
    builder.program.instructions[top].enters_loop = true;
  }
  const Effects effects = loop_body(builder, fields, cycle_override(fields), exits);
  if (before == nullptr) exits.push_back(builder.emit_jump(node, again));
  const bool has_way_out = effects.leaves_loop || effects.stops || builder.protocol.find("end_of_life") != nullptr;
  if (again.constant_value() == 1.0 && !has_way_out) {
    builder.problems.add({node.place, "this loop can never end", "Add a \"break\", or an \"end_of_life\"."});
  }
  return close_loop(builder, node, top, exits, effects);
}

Effects compile_for(Builder& builder, Fields& fields) {
  const Node& name = fields.required("for");
  const std::optional<bool> counts = cycle_override(fields);
  const Node& values = fields.required("in");
  if (values.as_list().empty()) values.fail("the list is empty");
  Effects effects;
  std::vector<size_t> exits;
  for (const Node& item : values.children) {
    Scope scope(builder, item.place.path);
    scope.bind(name, name.as_text(), builder.value(item));
    effects.add(loop_body(builder, fields, counts.value_or(false), exits));
  }
  for (const size_t exit : exits) builder.land(exit);
  effects.leaves_loop = false;
  return effects;
}

Effects compile_if(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const Node* otherwise = fields.optional("else");
  const size_t to_else = builder.emit_jump(node, condition(builder, fields.required("if")));
  Effects effects = compile_block(builder, fields.required("then"));
  const size_t to_end = builder.emit_jump(node);
  builder.land(to_else);
  if (otherwise != nullptr) effects.add(compile_block(builder, *otherwise));
  builder.land(to_end);
  return effects;
}

Effects compile_every(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  Node interval = fields.required("every");
  for (const std::string_view word : {"cycles", "cycle"}) {
    const std::string_view text = trim(interval.text);
    if (lower(text).ends_with(word) && text.size() > word.size() && text[text.size() - word.size() - 1] != '_') {
      interval.text = std::string(text.substr(0, text.size() - word.size()));
    }
  }
  const Dimension dimension = builder.value(interval).dimension;
  if (dimension != dim::number && dimension != dim::time && dimension != dim::charge) {
    interval.fail("this is " + dimension.describe(), "Give a number of cycles, a time or a charge in Ah.");
  }
  const double length = builder.constant(interval, dimension, dimension == dim::number ? 1 : 1e-6, 1e12);
  const size_t slot = builder.hidden_variable("every", node, dimension);
  const size_t test = builder.here();
  Instruction& every = builder.emit(Op::every, node);
  every.slot = slot;
  every.value = builder.names.values.at(dimension == dim::number ? "cycle"
                                        : dimension == dim::time ? "time"
                                                                 : "throughput");
  every.second = Expression::constant(length, dimension);
  every.at_start = fields.flag("at_start", false);
  const Nesting outside(builder.outside_cycles);
  const Effects inner = compile_block(builder, fields.required("steps"));
  builder.land(test);
  return {.leaves_loop = inner.leaves_loop, .stops = inner.stops};
}

Effects compile_call(Builder& builder, Fields& fields) {
  const Node& called = fields.required("call");
  const Node* given = fields.optional("with");
  const std::string name = lower(trim(called.as_text()));
  if (!builder.subroutines.contains(name)) {
    std::vector<std::string> names;
    for (const auto& entry : builder.subroutines) names.push_back(entry.first);
    called.fail(fmt::format("there is no subroutine \"{}\"", called.text), suggest(name, names));
  }
  std::vector<std::string>& stack = builder.call_stack;
  if (std::find(stack.begin(), stack.end(), name) != stack.end()) {
    called.fail(fmt::format("\"{}\" calls itself", name), "Use a loop.");
  }
  const Node* steps = builder.subroutines[name];
  const Node none{.kind = Node::Kind::object, .place = called.place};
  Fields arguments(given != nullptr ? *given : none);
  std::vector<std::pair<const Node*, Expression>> values;
  if (steps->is_object()) {
    Fields definition(*steps);
    const Node* parameters = definition.optional("parameters");
    for (const Node& parameter : (parameters != nullptr ? *parameters : none).as_members()) {
      Expression value = builder.value(parameter);
      if (const Node* argument = arguments.optional(parameter.key)) value = builder.value(*argument, value.dimension);
      values.emplace_back(&parameter, std::move(value));
    }
    steps = &definition.required("steps");
    definition.finish();
  }
  arguments.finish();

  Scope scope(builder, fields.node().place.path);
  for (auto& [parameter, value] : values) scope.bind(*parameter, parameter->key, std::move(value));
  stack.push_back(name);
  const Effects effects = compile_block(builder, *steps);
  stack.pop_back();
  return effects;
}

Effects compile_set(Builder& builder, Fields& fields) {
  for (const Node& member : fields.required("set").as_members()) {
    const auto found = builder.names.values.find(lower(member.key));
    if (found == builder.names.values.end() || found->second.op != Expression::Op::variable) {
      member.fail(fmt::format("\"{}\" is not a variable", member.key), "Declare it under \"variables\".");
    }
    builder.emit_assignment(fields.node(), found->second.slot, builder.value(member, found->second.dimension));
  }
  return {};
}

Effects compile_report(Builder& builder, Fields& fields) {
  for (const Node& member : fields.required("report").as_members()) {
    Expression value = builder.value(member);
    Instruction& report = builder.emit(Op::report, fields.node());
    report.text = member.key;
    report.value = std::move(value);
  }
  return {};
}

Effects compile_message(Builder& builder, Fields& fields) {
  const bool is_alert = fields.node().find("alert") != nullptr;
  builder.emit(is_alert ? Op::alert : Op::note, fields.node()).text =
      fields.required(is_alert ? "alert" : "note").as_text();
  return {};
}

Effects compile_break(Builder& builder, Fields& fields) {
  const Node& node = fields.node();
  const Expression leaves = condition(builder, fields.required("break"));
  if (builder.breaks.empty()) node.fail("\"break\" stands outside any loop");
  builder.breaks.back().push_back(
      builder.emit_jump(node, Expression::apply(Expression::Op::invert, dim::truth, {leaves})));
  return {.leaves_loop = true};
}

Effects compile_stop(Builder& builder, Fields& fields) {
  if (builder.in_fault_handler) fields.node().fail("a faulted run is stopped by an operator, not by its handler");
  builder.emit(Op::finish, fields.node()).text = fields.required("stop").as_text();
  return {.stops = true};
}

Effects compile_step_object(Builder& builder, Fields& fields) {
  return compile_plain_step(builder, fields.required("step"), &fields);
}

Effects compile_statement(Builder& builder, const Node& node) {
  // "until" is last because steps and "repeat" take it as an option.
  static const std::pair<std::string, Effects (*)(Builder&, Fields&)> kStatements[] = {
      {"step", compile_step_object},
      {"profile", compile_profile},
      {"checkpoint", compile_checkpoint},
      {"temperature", compile_temperature},
      {"repeat", compile_repeat},
      {"while", compile_conditional_loop},
      {"for", compile_for},
      {"if", compile_if},
      {"every", compile_every},
      {"call", compile_call},
      {"set", compile_set},
      {"report", compile_report},
      {"note", compile_message},
      {"alert", compile_message},
      {"break", compile_break},
      {"stop", compile_stop},
      {"until", compile_conditional_loop}};
  builder.count_statement(node);
  if (node.is_text()) return compile_plain_step(builder, node, nullptr);
  if (!node.is_object()) node.fail("a step is a string or an object");
  std::vector<std::string> keywords;
  for (const auto& [keyword, compile] : kStatements) {
    keywords.push_back(keyword);
    if (node.find(keyword) == nullptr) continue;
    Fields fields(node);
    fields.optional("comment");
    const Effects effects = compile(builder, fields);
    builder.problems.attempt([&] { fields.finish(); });
    return effects;
  }
  if (const Node* steps = node.find("steps")) compile_block(builder, *steps);
  const auto odd = std::find_if(node.children.begin(), node.children.end(),
                                [](const Node& member) { return lower(member.key) != "steps"; });
  const std::string key = odd != node.children.end() ? odd->key : "";
  node.fail(key.empty() ? "this object does not say what to do" : fmt::format("unknown key \"{}\"", key),
            suggest(key, keywords));
}

}  // namespace

Effects compile_block(Builder& builder, const Node& steps) {
  const Nesting nesting(builder.depth);
  if (builder.depth > kMaxBlockDepth) {
    throw TooLarge{{steps.place, fmt::format("blocks and calls are nested more than {} deep", kMaxBlockDepth)}};
  }
  Effects effects;
  // After a mistake, assume that the step took time, so as not to report its loop as well.
  if (!builder.problems.attempt([&] { steps.as_list(); })) return {.takes_time = true};
  for (const Node& node : steps.children) {
    if (!builder.problems.attempt([&] { effects.add(compile_statement(builder, node)); })) effects.takes_time = true;
  }
  return effects;
}

Effects compile_pass(Builder& builder, const Node& steps, std::optional<bool> counts) {
  const size_t marker = builder.here();
  const size_t first_step = builder.ordinary_steps.size();
  builder.emit(Op::nothing, steps);
  Effects effects = compile_block(builder, steps);
  if (builder.outside_cycles > 0 || !counts.value_or(effects.is_cycle())) return effects;
  std::vector<Instruction>& instructions = builder.program.instructions;
  for (size_t i = marker; i < instructions.size(); ++i) {
    if (instructions[i].op == Op::begin_cycle) instructions[i].op = Op::nothing;
  }
  instructions[marker].op = Op::begin_cycle;
  for (size_t i = first_step; i < builder.ordinary_steps.size(); ++i) {
    instructions[builder.ordinary_steps[i]].in_cycle = true;
  }
  effects.counts_cycles = true;
  return effects;
}

}  // namespace cellbench
