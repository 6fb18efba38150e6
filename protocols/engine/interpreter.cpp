// The instructions that take no time.
#include <fmt/format.h>

#include "core/json.h"
#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

using Op = Instruction::Op;
constexpr int kMaxInstructionsWithoutTime = 100000;

}  // namespace

void Engine::fail(const Instruction& instruction, const std::string& cause) {
  output.failure = Problem{instruction.place, cause}.describe();
}

void Engine::advance() {
  for (int count = 0; phase() == Phase::between && output.failure.empty(); ++count) {
    const Instruction& next = instruction();
    if (count > kMaxInstructionsWithoutTime) return fail(next, "this loop goes round without any step taking time");
    const bool may_divert = !state_.in_checkpoint && !state_.return_position && state_.finish_reason.empty() &&
                            (next.op == Op::step || next.op == Op::begin_checkpoint || next.op == Op::finish) &&
                            next.step.kind != Step::Kind::soak;
    const auto requested = program_->on_demand.find(state_.requested_checkpoint);
    if (may_divert && requested != program_->on_demand.end()) {
      state_.return_position = std::exchange(state_.position, requested->second);
      state_.requested_checkpoint.clear();
    } else if (next.op == Op::step) {
      return;
    } else if (next.op == Op::halt) {
      state_.phase = Phase::finished;
    } else {
      state_.position = execute(next, state_.position);
    }
  }
}

size_t Engine::execute(const Instruction& instruction, size_t position) {
  const auto finish = [&](const std::string& reason) {
    if (!state_.finish_reason.empty()) return program_->on_fault - 1;  // The end handler's halt.
    state_.finish_reason = reason.empty() ? "stopped by the protocol" : reason;
    state_.return_position.reset();
    state_.set_aside.clear();
    return program_->on_end;
  };
  switch (instruction.op) {
    case Op::jump:
      return instruction.target;
    case Op::jump_unless:
      if (instruction.value.evaluate(*this) > 0) break;
      if (!instruction.enters_loop || !rests_on_unknown(instruction.value)) return instruction.target;
      fail(instruction,
           "this loop depends on a value that is not known yet. Measure it first, or test it with known()");
      break;
    case Op::every:
      return is_due(instruction) ? position + 1 : instruction.target;
    case Op::finish:
      return finish(instruction.text);
    case Op::return_back:
      return std::exchange(state_.return_position, std::nullopt).value_or(position + 1);
    case Op::assign:
      state_.variables[instruction.slot] = instruction.value.evaluate(*this);
      break;
    case Op::report:
      report(instruction);
      break;
    case Op::note:
      output.events.push_back({"note", instruction.text});
      break;
    case Op::alert:
      output.events.push_back({"protocol_alert", instruction.text, Severity::alarm});
      break;
    case Op::begin_cycle:
      state_.cycle_pending = true;
      break;
    case Op::set_temperature:
      set_temperature(instruction);
      break;
    case Op::begin_checkpoint:
      begin_checkpoint(instruction.text);
      break;
    case Op::measure:
      measure();
      break;
    case Op::end_checkpoint:
      end_checkpoint();
      if (program_->end_of_life && state_.finish_reason.empty() && program_->end_of_life->evaluate(*this) > 0) {
        return finish("end of life");
      }
      break;
    default:
      break;
  }
  return output.failure.empty() ? position + 1 : position;
}

bool Engine::rests_on_unknown(const Expression& condition) {
  using Kind = Expression::Op;
  return !condition.contains([](const Expression& part) { return part.op == Kind::is_known; }) &&
         condition.contains([this](const Expression& part) {
           return (part.op == Kind::signal || part.op == Kind::variable) && !known(part.evaluate(*this));
         });
}

bool Engine::is_due(const Instruction& every) {
  const double now = every.value.evaluate(*this);
  const double interval = every.second.value;
  double& last = state_.variables[every.slot];
  const bool first_visit = !known(last);
  const bool due = (first_visit && every.at_start) ||
                   std::floor(now / interval + 1e-9) > std::floor((first_visit ? 0 : last) / interval + 1e-9);
  last = now;
  return due;
}

void Engine::set_temperature(const Instruction& instruction) {
  const double target_c = instruction.value.evaluate(*this);
  const Bounds& bounds = program_->bounds;
  if (!(target_c >= bounds.min_temperature_c && target_c <= bounds.max_temperature_c)) {
    return fail(instruction, fmt::format("{:g} °C is outside the {:g} to {:g} °C allowed", target_c,
                                         bounds.min_temperature_c, bounds.max_temperature_c));
  }
  state_.chamber_c = target_c;
  state_.soak_s = instruction.second.value;
}

void Engine::report(const Instruction& instruction) {
  const Displayed result = display(instruction.value.evaluate(*this), instruction.value.dimension);
  output.events.push_back({"report", instruction.text + " = " + (known(result.value) ? result.text() : "unknown"),
                           Severity::info,
                           to_text({{"name", instruction.text}, {"value", result.value}, {"unit", result.unit}})});
}

double Engine::handle_fault() {
  // The handler's temperature is for the time of the fault: the protocol's own comes back when the run resumes.
  const double chamber_c = std::exchange(state_.chamber_c, kUnknown);
  const double soak_s = state_.soak_s;
  size_t position = program_->on_fault;
  for (int count = 0; count < kMaxInstructionsWithoutTime && output.failure.empty(); ++count) {
    if (program_->instructions[position].op == Op::halt) break;
    position = execute(program_->instructions[position], position);
  }
  if (!output.failure.empty()) output.events.push_back({"handler_failed", output.failure, Severity::warning});
  output.failure.clear();
  state_.soak_s = soak_s;
  return std::exchange(state_.chamber_c, chamber_c);
}

}  // namespace cellbench
