#include "protocols/compiler/builder.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/random.h"
#include "core/text.h"
#include "protocols/language/step_parser.h"

namespace cellbench {
namespace {

/// A limit typed with a few digits, or written back by the compiler with six, still counts as the limit.
constexpr double kRounding = 1.00001;
constexpr size_t kMaxUnfoldedBytes = 100'000'000;

}  // namespace

void Effects::add(const Effects& other) {
  charges += other.charges;
  discharges += other.discharges;
  either_way += other.either_way;
  takes_time |= other.takes_time;
  counts_cycles |= other.counts_cycles;
  leaves_loop |= other.leaves_loop;
  stops |= other.stops;
}

bool Effects::is_cycle() const {
  return !counts_cycles && std::min(charges, 1) + std::min(discharges, 1) + either_way >= 2;
}

Builder::Builder(const Environment& for_environment, const Node& document)
    : environment(for_environment), protocol(document) {}

void Builder::count_statement(const Node& node) {
  if (++statements_ > 2 * kMaxInstructions || here() >= kMaxInstructions) {
    throw TooLarge{{node.place, fmt::format("the protocol unfolds into more than {} instructions", kMaxInstructions),
                    "Use \"repeat\" instead of listing or calling the same steps many times."}};
  }
}

Instruction& Builder::emit(Instruction::Op op, const Node& node) {
  count_statement(node);
  const std::string place = id_prefix + node.place.path;
  return program.instructions.emplace_back(
      Instruction{.op = op, .id = fmt::format("{}#{}", place, ids_[place]++), .place = node.place});
}

size_t Builder::emit_jump(const Node& node, std::optional<Expression> unless) {
  Instruction& jump = emit(unless ? Instruction::Op::jump_unless : Instruction::Op::jump, node);
  if (unless) jump.value = std::move(*unless);
  return here() - 1;
}

void Builder::emit_assignment(const Node& node, size_t slot, Expression value) {
  Instruction& assignment = emit(Instruction::Op::assign, node);
  assignment.slot = slot;
  assignment.value = std::move(value);
}

std::string Builder::with_values(std::string text) const {
  for (size_t open = 0; (open = text.find('{', open)) != std::string::npos; ++open) {
    const size_t length = text.find('}', open) - open + 1;
    Problems().attempt([&] {
      const Expression inner = parse_value(text.substr(open, length), names, {});
      if (!inner.constant_value() || inner.dimension.truth) return;
      const bool is_share = inner.dimension == dim::number;
      text.replace(open, length,
                   is_share ? Displayed{100 * inner.value, "%"}.text() : display(inner.value, inner.dimension).text());
    });
  }
  return text;
}

Effects Builder::emit_step(Step step, const Node& node) {
  if (step.text.size() <= kMaxStepLength) step.text = with_values(step.text);
  check_step(step, node);
  const Effects effects{.charges = direction_of(step) > 0 ? 1 : 0,
                        .discharges = direction_of(step) < 0 ? 1 : 0,
                        .either_way = step.kind == Step::Kind::to_soc ? 1 : 0,
                        .takes_time = true};
  const std::string source = node.dump();
  unfolded_bytes_ += source.size() + (step.profile ? 3 * sizeof(double) * step.profile->time_s.size() : 0);
  if (unfolded_bytes_ > kMaxUnfoldedBytes) {
    throw TooLarge{
        {node.place, "the protocol unfolds into more than 100 MB of steps and traces", "Use \"repeat\" or \"times\"."}};
  }
  Instruction& instruction = emit(Instruction::Op::step, node);
  instruction.step = std::move(step);
  instruction.fingerprint = hash_text(source);
  if (outside_cycles == 0) ordinary_steps.push_back(here() - 1);
  return effects;
}

Step Builder::step_from(const std::string& text, const Node& node) const {
  Step step = parse_step(text, names, node.place);
  step.recording = program.recording;
  return step;
}

size_t Builder::hidden_variable(const std::string& role, const Node& node, Dimension dimension) {
  program.variables.push_back({role + "@" + id_prefix + node.place.path, dimension});
  return program.variables.size() - 1;
}

std::string Builder::new_name(const Node& member, std::string_view name) const {
  static const std::set<std::string> reserved = {"and", "or", "not", "true", "false", "c", "at", "to", "for", "until"};
  std::string key = lower(trim(name));
  if (key.empty() || key.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") != std::string::npos ||
      (key[0] >= '0' && key[0] <= '9')) {
    member.fail(fmt::format("\"{}\" cannot be a name", name), "Use letters, digits and _, and start with a letter.");
  }
  if (reserved.contains(key) || names.values.contains(key)) {
    member.fail(fmt::format("the name \"{}\" is taken", name), "Choose another.");
  }
  return key;
}

Expression Builder::value(const Node& node) const {
  if (node.is_number()) return Expression::constant(node.number);
  if (node.kind == Node::Kind::boolean) return Expression::constant(node.number, dim::truth);
  Expression result = parse_value(node.as_text(), names, node.place);
  check_signals(result, node);
  return result;
}

Expression Builder::value(const Node& node, const Dimension& wanted) const {
  const std::optional<double> bare = node.is_number() ? node.number : parse_number(trim(node.text));
  if (bare && (wanted == dim::time || wanted == dim::temperature)) return Expression::constant(*bare, wanted);
  if (wanted == dim::temperature && node.is_text() && lower(trim(node.text)).ends_with('c')) {
    const std::string_view number = trim(trim(node.text).substr(0, trim(node.text).size() - 1));
    if (const auto celsius = parse_number(number)) return Expression::constant(*celsius, wanted);
  }
  Expression result = value(node);
  if (result.dimension != wanted) {
    node.fail(fmt::format("expected {}, found {}", wanted.describe(), result.dimension.describe()),
              result.dimension == dim::number && !wanted.truth
                  ? fmt::format("Add a unit, as in \"1 {}\".", display(1, wanted).unit)
                  : "");
  }
  return result;
}

double Builder::constant(const Node& node, const Dimension& wanted, double min, double max) const {
  // A checkpoint must be the same test each time, so its C-rates are on the rated capacity.
  Expression result = value(node, wanted);
  if (!result.constant_value() && node.is_text()) {
    Names nominal = names;
    nominal.one_c = Expression::constant(program.cell.rated_ah, dim::current);
    result = parse_value(node.text, nominal, node.place);
  }
  if (!result.constant_value()) node.fail("this must be a constant", "Parameters may be used, but not variables.");
  if (!(result.value >= min - std::abs(min) * 1e-9 && result.value <= max + std::abs(max) * 1e-9)) {
    node.fail(fmt::format("{} is outside {} to {}", display(result.value, wanted).text(), display(min, wanted).text(),
                          display(max, wanted).text()));
  }
  return result.value;
}

double Builder::constant(Fields& fields, const std::string& key, const Dimension& wanted, double fallback, double min,
                         double max) {
  const Node* node = fields.optional(key);
  if (node != nullptr) problems.attempt([&] { fallback = constant(*node, wanted, min, max); });
  return fallback;
}

Expression Builder::formula(const std::string& text, const Node& node) const {
  return parse_expression(text, names, node.place);
}

Recording Builder::read_recording(Fields& fields, Recording recording) {
  recording.period_s = constant(fields, "record_period_s", dim::time, recording.period_s, 1e-5, 86400);
  recording.voltage_change_v = fields.number("record_voltage_change_v", recording.voltage_change_v, 1e-6);
  recording.current_change_a = fields.number("record_current_change_a", recording.current_change_a, 1e-12);
  return recording;
}

bool Builder::holds_file(const std::string& name) const {
  const Node* files = protocol.find("files");
  return (files != nullptr && files->find(name) != nullptr) || environment.kept_files.contains(name);
}

const Node& Builder::file(const Node& name, FileKind kind) {
  const std::string& key = name.as_text();
  const Node* files = protocol.find("files");
  if (const Node* own = files != nullptr ? files->find(key) : nullptr) return *own;
  if (!loaded_.contains(key)) {
    const auto kept = environment.kept_files.find(key);
    const bool is_kept = kept != environment.kept_files.end();
    if (!is_kept && !environment.load_file) {
      name.fail(fmt::format("\"{}\" is not built in, and files on the server cannot be named", key),
                "Put its content in the protocol, under \"files\".");
    }
    Node content = is_kept ? parse_document(kept->second, key) : environment.load_file(key, kind, name.place);
    program.files[key] = content.dump();
    loaded_[key] = std::move(content);
  }
  return loaded_[key];
}

void Builder::warn(const Node& node, std::string cause, std::string fix) {
  const auto same = [&](const Problem& other) { return other.cause == cause; };
  if (std::none_of(program.warnings.begin(), program.warnings.end(), same)) {
    program.warnings.push_back({node.place, std::move(cause), std::move(fix)});
  }
}

void Builder::check_signals(const Expression& expression, const Node& node) const {
  const ChannelAbilities& channel = environment.channel;
  const auto& outside = channel.outside_signals;
  if (expression.op == Expression::Op::outside &&
      std::find(outside.begin(), outside.end(), expression.name) == outside.end()) {
    node.fail(fmt::format("this channel has no signal \"{}\"", expression.name), suggest(expression.name, outside));
  }
  if (expression.op == Expression::Op::signal) {
    const auto signal = static_cast<Signal>(expression.slot);
    if (signal == Signal::temperature && !channel.has_temperature) node.fail("this channel has no temperature sensor");
    if (signal == Signal::chamber_temperature && !channel.has_chamber) node.fail("this channel has no chamber");
  }
  for (const Expression& operand : expression.operands) check_signals(operand, node);
}

void Builder::check_voltage(const Expression& voltage, const Node& node) {
  const Bounds& bounds = program.bounds;
  const double value_v = voltage.constant_value().value_or(bounds.max_voltage_v);
  if (value_v > bounds.max_voltage_v * kRounding || value_v < bounds.min_voltage_v / kRounding) {
    problems.add({node.place,
                  fmt::format("{:.6g} V is outside the {:.6g} to {:.6g} V allowed for {} on this channel", value_v,
                              bounds.min_voltage_v, bounds.max_voltage_v, program.cell.name),
                  value_v >= program.cell.min_voltage_v && value_v <= program.cell.max_voltage_v
                      ? "The cell allows it, but a step must keep 20 mV clear of the protocol's and the rack's limits."
                      : "{cell.min_voltage} and {cell.max_voltage} always fit."});
  }
}

void Builder::check_level(const Step& step, const Node& node) {
  const std::optional<double> level = step.level.constant_value();
  if (!level || !step.loaded() || step.kind == Step::Kind::profile || step.kind == Step::Kind::cycler_sweep) return;
  if (step.kind == Step::Kind::voltage) return check_voltage(step.level, node);
  const Bounds& bounds = program.bounds;
  const double allowed_a = step.direction != 0 ? bounds.max_current_a(step.direction, step.pulse)
                                               : std::min(bounds.max_charge_a, bounds.max_discharge_a);
  const auto current_at = [&](double voltage_v) {
    if (step.kind == Step::Kind::power) return *level / voltage_v;
    return step.kind == Step::Kind::resistance ? voltage_v / *level : *level;
  };
  const double low_a = std::min(current_at(bounds.min_voltage_v), current_at(bounds.max_voltage_v));
  const double high_a = std::max(current_at(bounds.min_voltage_v), current_at(bounds.max_voltage_v));
  const std::string limit = fmt::format("the {:.6g} A ({:.3g}C) allowed for {} on this channel", allowed_a,
                                        allowed_a / program.cell.rated_ah, program.cell.name);
  if (low_a > allowed_a * kRounding) {
    problems.add({node.place, fmt::format("\"{}\" needs {:.6g} A, more than {}", step.text, low_a, limit),
                  "Lower it; {cell.max_charge} and {cell.max_discharge} always fit."});
  } else if (high_a > allowed_a * kRounding) {
    warn(node, fmt::format("\"{}\" needs up to {:.4g} A, and is held to {}", step.text, high_a, limit));
  }
}

/// An end that holds from the start, wherever the cell is, is a slip of the pen; one out of reach never fires.
void Builder::check_end(const End& end, const Step& step, const Node& node) {
  const Bounds& bounds = program.bounds;
  const double threshold = end.threshold.constant_value().value_or(kUnknown);
  double most_a = std::max(bounds.max_current_a(1, step.pulse), bounds.max_current_a(-1, step.pulse));
  if (step.level.dimension == dim::current) most_a = step.level.constant_value().value_or(most_a);
  const bool is_taper = end.kind == End::Kind::current && !end.above && step.kind != Step::Kind::to_soc;
  if (is_taper && threshold >= most_a * (step.level.dimension == dim::current ? kRounding : 1)) {
    problems.add({node.place,
                  fmt::format("\"{}\" ends at once: its current is never above {:.4g} A", step.text, threshold),
                  "A temperature is in °C, and C alone is a C-rate; or is it mA?"});
  }
  const bool at_wrong_end = end.above ? step.direction > 0 && threshold <= bounds.min_voltage_v
                                      : step.direction < 0 && threshold >= bounds.max_voltage_v;
  if (end.kind == End::Kind::voltage && at_wrong_end) {
    problems.add({node.place, fmt::format("\"{}\" ends at once, and so takes no time", step.text),
                  "Are the two voltages swapped?"});
  }
  if (end.kind == End::Kind::charge && step.ends.size() == 1 && step.hold_voltage &&
      threshold > 1.5 * program.cell.rated_ah * kSecondsPerHour) {
    problems.add(
        {node.place, fmt::format("\"{}\" can never end: the cell holds {:g} Ah", step.text, program.cell.rated_ah)});
  }
}

/// A hold near one end of the range charges or discharges, unless it only finishes the step before it.
int Builder::direction_of(const Step& step) const {
  const std::optional<double> held_v = step.kind == Step::Kind::voltage ? step.level.constant_value() : std::nullopt;
  if (!held_v) return step.direction;
  const auto same_voltage = [&](const End& end) {
    return end.kind == End::Kind::voltage && end.threshold.constant_value() == held_v;
  };
  if (here() > 0 && std::ranges::any_of(program.instructions.back().step.ends, same_voltage)) return 0;
  const CellType& cell = program.cell;
  return 2 * *held_v > cell.nominal_voltage_v + cell.max_voltage_v   ? 1
         : 2 * *held_v < cell.nominal_voltage_v + cell.min_voltage_v ? -1
                                                                     : 0;
}

void Builder::check_step(const Step& step, const Node& node) {
  if (in_fault_handler) node.fail("nothing may run on a channel that has faulted");
  check_signals(step.level, node);
  check_level(step, node);
  if (step.hold_voltage) check_signals(*step.hold_voltage, node);
  if (step.hold_voltage) check_voltage(*step.hold_voltage, node);
  const bool sweeps = step.kind == Step::Kind::meter_sweep || step.kind == Step::Kind::cycler_sweep;
  if (step.ends.empty() && !sweeps) {
    problems.add({node.place, fmt::format("\"{}\" can never end", step.text), "Add \"for\" or \"until\"."});
  }
  for (const End& end : step.ends) {
    check_signals(end.threshold, node);
    check_end(end, step, node);
    if (end.kind == End::Kind::voltage) check_voltage(end.threshold, node);
    if (end.kind == End::Kind::temperature) check_signals(names.values.at("temperature"), node);
    const bool too_long = end.kind == End::Kind::time && step.loaded() && step.ends.size() == 1 &&
                          end.threshold.constant_value().value_or(0) > program.limits.max_step_s;
    if (too_long) {
      problems.add({node.place, fmt::format("\"{}\" would trip the limit of {} on a step's duration", step.text,
                                            describe_duration(program.limits.max_step_s))});
    }
  }
  const bool voltage_is_held = step.kind == Step::Kind::voltage || step.hold_voltage.has_value();
  const auto beyond_hold = [&](const End& end) {
    if (end.kind != End::Kind::voltage) return false;
    const auto held = step.hold_voltage.value_or(step.level).constant_value();
    const auto threshold = end.threshold.constant_value();
    return held && threshold && step.direction != 0 && (*threshold - *held) * step.direction > 0;
  };
  if (voltage_is_held && !step.ends.empty() && std::all_of(step.ends.begin(), step.ends.end(), beyond_hold)) {
    problems.add({node.place, fmt::format("\"{}\" can never end: it holds short of its end voltage", step.text),
                  "End it on a current or a time."});
  }
  const double fastest_s = environment.channel.fastest_record_s();
  if (step.recording.period_s * kRounding < fastest_s) {
    problems.add({node.place,
                  fmt::format("a record every {:g} s ({:g} Hz) is asked for, but this channel's instrument gives one "
                              "at most every {:g} s",
                              step.recording.period_s, 1 / step.recording.period_s, fastest_s),
                  "Record more slowly, or use a faster instrument."});
  }
}

}  // namespace cellbench
