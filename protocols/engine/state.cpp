#include "protocols/engine/state.h"

#include "core/json_text.h"
#include "core/records_json.h"

namespace cellbench {

using Phase = EngineState::Phase;
NLOHMANN_JSON_SERIALIZE_ENUM(Phase, {{Phase::between, "between"},
                                     {Phase::waiting, "waiting"},
                                     {Phase::active, "active"},
                                     {Phase::finished, "finished"}})
CELLBENCH_JSON(Random, state)
CELLBENCH_JSON(ImpedancePoint, frequency_hz, re_ohm, im_ohm)
CELLBENCH_JSON(SineSweep, index, elapsed_s, fitted_stair, sums, spectrum)
CELLBENCH_JSON(StepProgress, direction, level, hold_voltage_v, thresholds, since_on_s, passes, before, first, smooth_v,
               smoother_v, sweep)
CELLBENCH_JSON(CellKnowledge, below_full_ah, anchored_at_s, capacity_ah, initial_capacity_ah, resistance_ohm,
               initial_resistance_ohm, throughput_ah, spectrum, previous_spectrum)
CELLBENCH_JSON(EngineState, phase, random, finish_reason, cycle, cycle_pending, checkpoint_count, in_checkpoint,
               checkpoint_started, checkpoint, requested_checkpoint, set_aside, chamber_c, soak_s, step, last_step,
               progress, cell, last, contiguous, load_jumped, steps_without_time, overload_s)

namespace {

std::string save_position(const Program& program, size_t position) {
  const Instruction& instruction = program.instructions.at(position);
  return JsonText()
      .add("id", instruction.id)
      .add("fingerprint", instruction.fingerprint)
      .add("text", instruction.step.text)
      .finish();
}

/// A statement that has not begun may have been replaced by another.
size_t load_position(const Program& program, const Json& saved, bool has_begun) {
  const auto id = saved.at("id").get<std::string>();
  for (size_t position = 0; position < program.instructions.size(); ++position) {
    const Instruction& instruction = program.instructions[position];
    if (instruction.id != id) continue;
    if (instruction.fingerprint == saved.at("fingerprint").get<uint64_t>() || (!has_begun && id.ends_with("#0")))
      return position;
  }
  throw InputError({.path = id.substr(0, id.rfind('#'))},
                   "the step in progress (\"" + saved.value("text", "") + "\") is changed or has moved",
                   "Leave it and the number of steps before it as they are; change or add steps after it.");
}

}  // namespace

std::string save_state(const Program& program, const EngineState& state) {
  JsonText saved;
  saved.add_fields(state).add("position", JsonText::Verbatim{save_position(program, state.position)});
  if (state.return_position)
    saved.add("return_position", JsonText::Verbatim{save_position(program, *state.return_position)});
  std::map<std::string, double> variables;
  for (size_t slot = 0; slot < program.variables.size(); ++slot) {
    variables[program.variables[slot].name] = state.variables[slot];
  }
  return saved.add("variables", variables).finish();
}

EngineState load_state(const Program& program, const Json& saved) {
  auto state = saved.get<EngineState>();
  state.position = load_position(program, saved.at("position"), state.phase == Phase::active || state.in_checkpoint);
  if (saved.contains("return_position"))
    state.return_position = load_position(program, saved["return_position"], !state.set_aside.empty());
  for (const Variable& variable : program.variables) {
    state.variables.push_back(variable.initial);
    read_field(saved.at("variables"), variable.name.c_str(), state.variables.back());
  }
  const Instruction& current = program.instructions[state.position];
  if (state.phase == Phase::active && current.step.ends.size() != state.progress.thresholds.size()) {
    throw InputError(current.place, "the step in progress now has other ends", "Make the change after this step.");
  }
  return state;
}

}  // namespace cellbench
