// Holds a step to what the cell and the channel allow, and finds ends that fire at once or never.
#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "protocols/compiler/builder.h"

namespace cellbench {
namespace {

/// A limit typed with a few digits, or written back by the compiler with six, still counts as the limit.
constexpr double kRounding = 1.00001;

}  // namespace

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
