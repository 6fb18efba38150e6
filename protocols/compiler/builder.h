// The state that the parts of the compiler share.
#pragma once

#include <list>
#include <set>

#include "protocols/compile.h"
#include "protocols/language/expression_parser.h"

namespace cellbench {

/// What a list of steps does, from which loops are checked and cycles are found.
struct Effects {
  int charges = 0;
  int discharges = 0;
  int either_way = 0;
  bool takes_time = false;
  bool counts_cycles = false;
  bool leaves_loop = false;
  bool stops = false;

  void add(const Effects& other);
  bool is_cycle() const;
};

/// Ends the compilation at once, unlike an InputError, which is collected.
struct TooLarge {
  Problem problem;
};

/// Counts one level deeper for as long as it lives.
class Nesting {
 public:
  explicit Nesting(int& level) : level_(level) { ++level_; }
  Nesting(const Nesting&) = delete;
  Nesting& operator=(const Nesting&) = delete;
  ~Nesting() { --level_; }

 private:
  int& level_;
};

class Builder {
 public:
  Builder(const Environment& for_environment, const Node& document);

  const Environment& environment;
  const Node& protocol;
  Program program;
  Problems problems;
  Names names = Names::with_signals();
  std::list<Node> libraries;
  std::map<std::string, const Node*> subroutines;
  std::map<std::string, const Node*> first_checkpoints;  ///< By kind.

  // Where the compiler stands.
  std::string id_prefix;
  std::vector<std::string> call_stack;
  std::vector<std::vector<size_t>> breaks;  ///< For each enclosing loop, the jumps out of it.
  std::vector<size_t> ordinary_steps;       ///< Those that a loop around them may make part of a cycle.
  int depth = 0;
  int outside_cycles = 0;  ///< Inside this many checkpoints, "every" blocks and handlers.
  bool in_fault_handler = false;
  bool measures_resistance = false;
  std::optional<std::pair<double, double>> capacity_window_v;

  size_t here() const { return program.instructions.size(); }
  /// The reference lasts until the next call.
  Instruction& emit(Instruction::Op op, const Node& node);
  /// Emits a jump, conditional if there is a condition, and returns its position for `land`.
  size_t emit_jump(const Node& node, std::optional<Expression> unless = std::nullopt);
  void land(size_t jump) { program.instructions[jump].target = here(); }
  void emit_assignment(const Node& node, size_t slot, Expression value);
  /// Checks a step against the cell and the channel first.
  Effects emit_step(Step step, const Node& node);
  /// For steps that the compiler writes itself.
  Step step_from(const std::string& text, const Node& node) const;

  size_t hidden_variable(const std::string& role, const Node& node, Dimension dimension = dim::number);
  /// Refuses a name that is malformed or taken.
  std::string new_name(const Node& member, std::string_view name) const;

  Expression value(const Node& node) const;
  /// A bare number is a time in seconds or a temperature in °C; anything else needs its unit.
  Expression value(const Node& node, const Dimension& wanted) const;
  double constant(const Node& node, const Dimension& wanted, double min, double max) const;
  /// A mistake is noted and `fallback` given, so that the other keys are checked too.
  double constant(Fields& fields, const std::string& key, const Dimension& wanted, double fallback, double min,
                  double max);
  Expression formula(const std::string& text, const Node& node) const;
  Recording read_recording(Fields& fields, Recording recording);

  /// From the protocol's "files", or else from outside it. The program keeps a copy.
  const Node& file(const Node& name, FileKind kind);
  bool holds_file(const std::string& name) const;
  void warn(const Node& node, std::string cause, std::string fix = {});
  /// Counts work that may emit nothing, such as calls to empty subroutines.
  void count_statement(const Node& node);

 private:
  /// A step's text for the record, with what is constant in braces worked out.
  std::string with_values(std::string text) const;

  // step_checks.cpp
  void check_signals(const Expression& expression, const Node& node) const;
  void check_step(const Step& step, const Node& node);
  void check_end(const End& end, const Step& step, const Node& node);
  int direction_of(const Step& step) const;
  void check_voltage(const Expression& voltage, const Node& node);
  void check_level(const Step& step, const Node& node);

  std::map<std::string, Node> loaded_;
  std::map<std::string, int> ids_;
  size_t statements_ = 0;
  size_t unfolded_bytes_ = 0;
};

// The kinds of statement. Each collects its problems in the builder, or throws InputError.
Effects compile_block(Builder& builder, const Node& steps);
/// A block whose passes may each count as a cycle. `counts` overrides the rule.
Effects compile_pass(Builder& builder, const Node& steps, std::optional<bool> counts);
Effects compile_plain_step(Builder& builder, const Node& text, Fields* options);
Effects compile_profile(Builder& builder, Fields& fields);
Effects compile_temperature(Builder& builder, Fields& fields);
Effects compile_checkpoint(Builder& builder, Fields& fields);

/// CC-CV to the upper voltage at the default rate.
Step full_charge(const Builder& builder, const Node& node);
/// "Go to ... SOC", with a full charge first if the state of charge is not known by then.
Effects emit_go_to_soc(Builder& builder, Step step, const Node& node);
/// Adds the ends under "until" and "duration" and reads the recording keys.
void read_step_options(Builder& builder, Step& step, Fields& fields);

}  // namespace cellbench
