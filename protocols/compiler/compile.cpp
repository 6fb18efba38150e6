// The top level of a protocol: its settings, declarations and handlers.
#include "protocols/compile.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "protocols/compiler/builder.h"

namespace cellbench {
namespace {

using Op = Instruction::Op;

// A rack's or protocol's limit trips, so what is asked for must keep clear of it.
constexpr double kVoltageClearanceV = 2 * kVoltageHeadroomV;
constexpr double kCurrentClearance = 1.02;
constexpr double kTemperatureClearanceC = 2;

Bounds find_bounds(const CellType& cell, const ChannelAbilities& channel, const Limits& trip) {
  const double clearance_v = kVoltageClearanceV * cell.voltage_scale();
  Bounds bounds;
  bounds.min_voltage_v = std::max(cell.min_voltage_v, trip.min_voltage_v + clearance_v);
  bounds.max_voltage_v = std::min({cell.max_voltage_v, trip.max_voltage_v - clearance_v, channel.max_voltage_v});
  const double by_power_a = std::min(trip.max_power_w / kCurrentClearance, channel.max_power_w) / bounds.max_voltage_v;
  bounds.pulse_charge_a =
      std::min({cell.pulse_charge_a, trip.max_charge_a / kCurrentClearance, channel.max_charge_a, by_power_a});
  bounds.pulse_discharge_a =
      std::min({cell.pulse_discharge_a, trip.max_discharge_a / kCurrentClearance, channel.max_discharge_a, by_power_a});
  bounds.max_charge_a = std::min(cell.max_charge_a, bounds.pulse_charge_a);
  bounds.max_discharge_a = std::min(cell.max_discharge_a, bounds.pulse_discharge_a);
  bounds.min_temperature_c =
      std::max({cell.min_temperature_c, trip.min_temperature_c + kTemperatureClearanceC, channel.min_chamber_c});
  bounds.max_temperature_c =
      std::min({cell.max_temperature_c, trip.max_temperature_c - kTemperatureClearanceC, channel.max_chamber_c});
  return bounds;
}

void read_limits_and_cell(Builder& builder, Fields& fields) {
  Program& program = builder.program;
  const Environment& environment = builder.environment;
  program.cell = environment.cell;
  program.response_s = environment.channel.response_s;
  program.limits = program.cell.trip.tightened(environment.channel.limits);
  if (const Node* limits = fields.optional("limits")) {
    builder.problems.attempt([&] { program.limits = program.limits.tightened(read_limits(*limits)); });
  }
  const Bounds& bounds = program.bounds = find_bounds(program.cell, environment.channel, program.limits);
  if (bounds.min_voltage_v >= bounds.max_voltage_v) {
    fields.node().fail("the limits of the cell, the channel and the protocol leave no voltage range");
  }
  if (program.cell.requires_temperature_sensor && !environment.channel.has_temperature) {
    builder.problems.add(
        {fields.node().place, program.cell.name + " requires a temperature sensor, and this channel has none"});
  }
  if (environment.channel.has_cell_voltages && program.cell.series == 1 && program.cell.series_count() > 1) {
    builder.problems.add({fields.node().place,
                          "this channel's BMS reports single cells, but the limits of " + program.cell.name +
                              " are those of a whole pack",
                          "Describe one cell in its file, and give \"series\" and \"parallel\"."});
  }
  auto& values = builder.names.values;
  values["cell.min_voltage"] = Expression::constant(bounds.min_voltage_v, dim::voltage);
  values["cell.max_voltage"] = Expression::constant(bounds.max_voltage_v, dim::voltage);
  values["cell.nominal_voltage"] = Expression::constant(program.cell.nominal_voltage_v, dim::voltage);
  values["cell.rated_capacity"] = Expression::constant(program.cell.rated_ah * kSecondsPerHour, dim::charge);
  values["cell.max_charge"] = Expression::constant(bounds.max_charge_a, dim::current);
  values["cell.max_discharge"] = Expression::constant(bounds.max_discharge_a, dim::current);
  values["cell.pulse_charge"] = Expression::constant(bounds.pulse_charge_a, dim::current);
  values["cell.pulse_discharge"] = Expression::constant(bounds.pulse_discharge_a, dim::current);
  builder.names.one_c = Expression::constant(program.cell.rated_ah, dim::current);
}

/// Parameters, variables and subroutines, from the protocol or from a file that it includes.
class Declarations {
 public:
  explicit Declarations(Builder& builder)
      : builder_(builder),
        given_(builder.environment.parameters.is_object() ? builder.environment.parameters : none_) {}

  void read(Fields& fields) {
    each(
        fields.optional("include"), [&](const Node& name) { include(name); }, /*is_list=*/true);
    each(fields.optional("parameters"), [&](const Node& member) { parameter(member); });
    each(fields.optional("variables"), [&](const Node& member) { variable(member); });
    each(fields.optional("subroutines"), [&](const Node& member) {
      if (!builder_.subroutines.emplace(lower(member.key), &member).second) {
        member.fail(fmt::format("the subroutine \"{}\" is defined twice", member.key));
      }
    });
  }

  void finish() {
    builder_.problems.attempt([&] { given_.finish(); });
  }

 private:
  template <class Read>
  void each(const Node* node, Read&& read_one, bool is_list = false) {
    if (node == nullptr) return;
    builder_.problems.attempt([&] {
      for (const Node& child : is_list ? node->as_list() : node->as_members()) {
        builder_.count_statement(child);
        builder_.problems.attempt([&] { read_one(child); });
      }
    });
  }

  void include(const Node& name) {
    if (!included_.insert(name.as_text()).second) return;
    const Nesting nesting(builder_.depth);
    if (builder_.depth > kMaxBlockDepth) name.fail("includes are nested too deeply");
    // Ids must not depend on whether the file was read from disk or from the run's copy under "files".
    Node& library = builder_.libraries.emplace_back(builder_.file(name, FileKind::document));
    rename(library, library.place.path.size(), name.text);
    Fields fields(library);
    fields.format_version(1);
    fields.optional("description");
    read(fields);
    fields.finish();
  }

  static void rename(Node& node, size_t old_root_length, const std::string& root) {
    const std::string rest = node.place.path.substr(old_root_length);
    node.place.path = root + ":" + (rest.starts_with('.') ? rest.substr(1) : rest);
    for (Node& child : node.children) rename(child, old_root_length, root);
  }

  void parameter(const Node& member) {
    const std::string name = builder_.new_name(member, member.key);
    const Node* chosen = given_.optional(name);
    const Node* standard = &member;
    const Node* least = nullptr;
    const Node* most = nullptr;
    if (member.is_object()) {
      Fields fields(member);
      standard = &fields.required("default");
      least = fields.optional("min");
      most = fields.optional("max");
      fields.optional("description");
      fields.finish();
    }
    const Expression& value = builder_.names.values[name] = builder_.value(*standard);
    const Dimension dimension = value.dimension;
    const double low = least != nullptr ? builder_.constant(*least, dimension, -1e18, 1e18) : -1e18;
    const double high = most != nullptr ? builder_.constant(*most, dimension, -1e18, 1e18) : 1e18;
    const Node& source = chosen != nullptr ? *chosen : *standard;
    builder_.program.parameters[name] = display(builder_.constant(source, dimension, low, high), dimension);
    // Kept as an expression, so that a C-rate follows the measured capacity if the protocol says so.
    builder_.names.values[name] = builder_.value(source, dimension);
  }

  void variable(const Node& member) {
    const std::string name = builder_.new_name(member, member.key);
    const Dimension dimension = builder_.value(member).dimension;
    std::vector<Variable>& variables = builder_.program.variables;
    variables.push_back({name, dimension, builder_.constant(member, dimension, -1e18, 1e18)});
    builder_.names.values[name] = Expression::of_variable(variables.size() - 1, dimension);
  }

  Builder& builder_;
  const Node none_{.kind = Node::Kind::object};
  Fields given_;
  std::set<std::string> included_;
};

void read_end_of_life(Builder& builder, const Node& node) {
  Fields fields(node);
  const Node* of = fields.optional("of");
  const bool of_initial = of != nullptr && of->as_choice({"rated", "initial"}) == 1;
  std::vector<std::string> tests;
  if (const Node* soh = fields.optional("soh")) {
    tests.push_back(fmt::format("{} <= {}", of_initial ? "capacity / initial_capacity" : "soh",
                                builder.constant(*soh, dim::number, 0.01, 1.2)));
    if (!builder.first_checkpoints.contains("capacity")) soh->fail("no capacity checkpoint measures this");
  }
  if (const Node* resistance = fields.optional("resistance")) {
    const bool relative = builder.value(*resistance).dimension == dim::number;
    tests.push_back(
        relative ? fmt::format("resistance / initial_resistance >= {}",
                               builder.constant(*resistance, dim::number, 1.001, 100))
                 : fmt::format("resistance >= {} Ohm", builder.constant(*resistance, dim::resistance, 1e-9, 1e9)));
    if (!builder.measures_resistance) resistance->fail("no resistance checkpoint measures this");
  }
  fields.finish();
  if (tests.empty()) node.fail("this needs \"soh\" or \"resistance\"");
  builder.program.end_of_life = builder.formula(join(tests, " or "), node);
}

size_t compile_handler(Builder& builder, const Node* steps) {
  const size_t start = builder.here();
  const Nesting outside(builder.outside_cycles);
  if (steps != nullptr) compile_block(builder, *steps);
  builder.emit(Op::halt, builder.protocol);
  return start;
}

/// A checkpoint that an operator asks for is the protocol's own first of that kind, so that the results compare, or
/// else the default one. Afterwards the cell goes back to the state of charge that it had.
void compile_on_demand(Builder& builder, const std::string& kind) {
  const Node standard = parse_document(fmt::format(R"({{"checkpoint": "{}"}})", kind), {});
  const auto own = builder.first_checkpoints.find(kind);
  const Node& node = own != builder.first_checkpoints.end() ? *own->second : standard;
  const size_t start = builder.here();
  const size_t warnings = builder.program.warnings.size();
  const Nesting outside(builder.outside_cycles);
  builder.id_prefix = "on demand " + kind + ">";
  builder.problems = {};
  builder.problems.attempt([&] {
    const size_t slot = builder.hidden_variable("soc", standard);
    builder.emit_assignment(standard, slot, builder.names.values.at("soc"));
    Fields fields(node);
    compile_checkpoint(builder, fields);
    builder.names.values["soc.before"] = Expression::of_variable(slot, dim::number);
    const size_t skip = builder.emit_jump(standard, builder.formula("abs(soc - soc.before) > 1 %", standard));
    Step back = builder.step_from("Go to {max(0, min(soc.before, 1))} SOC", standard);
    back.text = "Go back to the SOC from before the checkpoint";
    emit_go_to_soc(builder, std::move(back), standard);
    builder.land(skip);
    builder.emit(Op::return_back, standard);
  });
  builder.first_checkpoints.erase(kind);
  builder.program.warnings.resize(warnings);
  if (builder.problems.empty()) {
    builder.program.on_demand[kind] = start;
  } else {
    builder.program.instructions.resize(start);
  }
}

void compile_all(Builder& builder) {
  Fields fields(builder.protocol);
  Program& program = builder.program;
  Problems& problems = builder.problems;
  fields.format_version(1);
  fields.optional("description");
  if (const Node* files = fields.optional("files")) files->as_members();
  read_limits_and_cell(builder, fields);
  problems.attempt([&] { program.name = fields.text("name", "unnamed"); });
  problems.attempt([&] {
    const Node* basis = fields.optional("c_rate_basis");
    if (basis != nullptr && basis->as_choice({"rated", "nominal", "measured"}) == 2) {
      builder.names.one_c = builder.formula("capacity / 1 h", *basis);
    }
  });
  Declarations declarations(builder);
  declarations.read(fields);
  declarations.finish();
  program.recording.period_s = std::max(1.0, builder.environment.channel.fastest_record_s());
  problems.attempt([&] { program.recording = builder.read_recording(fields, program.recording); });
  problems.attempt(
      [&] { program.seed = static_cast<uint64_t>(builder.constant(fields, "seed", dim::number, 1, 0, 1e15)); });

  problems.attempt([&] {
    const Node& steps = fields.required("steps");
    const Effects effects = compile_pass(builder, steps, std::nullopt);
    if (!effects.takes_time && builder.first_checkpoints.empty()) steps.fail("there is no step that takes time");
  });
  const auto counts_cycles = [](const Instruction& i) { return i.op == Op::begin_cycle && i.place.path != "steps"; };
  const bool has_cycles = std::ranges::any_of(program.instructions, counts_cycles);
  for (const Instruction& every : program.instructions) {
    if (every.op != Op::every || !every.value.is(Signal::cycle) || has_cycles) continue;
    program.warnings.push_back(
        {every.place, "no loop counts cycles, so this never comes round", "Give the loop \"cycle\": true."});
    break;
  }
  builder.emit(Op::finish, builder.protocol).text = "end of protocol";
  program.on_end = compile_handler(builder, fields.optional("on_end"));
  builder.in_fault_handler = true;
  program.on_fault = compile_handler(builder, fields.optional("on_fault"));
  builder.in_fault_handler = false;
  if (const Node* end_of_life = fields.optional("end_of_life")) {
    problems.attempt([&] { read_end_of_life(builder, *end_of_life); });
  }
  problems.attempt([&] { fields.finish(); });
  problems.throw_if_any();
  for (const char* kind : {"capacity", "resistance", "ocv", "eis"}) compile_on_demand(builder, kind);
}

}  // namespace

std::shared_ptr<const Program> compile_protocol(const Node& protocol, const Environment& environment) {
  Builder builder(environment, protocol);
  try {
    compile_all(builder);
  } catch (const TooLarge& error) {
    throw InputError({error.problem});
  }
  return std::make_shared<const Program>(std::move(builder.program));
}

}  // namespace cellbench
