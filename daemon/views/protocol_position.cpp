#include "daemon/views/protocol_position.h"

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/protocol_copy.h"
#include "daemon/rack/active_run.h"
#include "daemon/store/runs.h"
#include "protocols/engine/state.h"

namespace cellbench {
namespace {

constexpr size_t kKeptPrograms = 8;

/// An instruction's id without its number: the calls and "for" values that lead to it, and its own path.
std::string trail_of(const Instruction& instruction) { return instruction.id.substr(0, instruction.id.rfind('#')); }

/// A "repeat" starts with a jump past its end unless its pass is less than its count.
Json repeats_around(const Program& program, const EngineState& state, size_t position) {
  Json repeats = Json::array();
  for (size_t top = 0; top <= position; ++top) {
    const Instruction& jump = program.instructions[top];
    if (!jump.enters_loop || position >= jump.target || jump.value.op != Expression::Op::less) continue;
    const Expression& pass = jump.value.operands[0];
    const Expression& count = jump.value.operands[1];
    if (pass.op != Expression::Op::variable || !program.variables[pass.slot].name.starts_with("pass@")) continue;
    repeats.push_back({{"path", jump.place.path},
                       {"pass", state.variables[pass.slot]},
                       {"count", count.constant_value() ? *count.constant_value() : state.variables[count.slot]}});
  }
  return repeats;
}

void add_position(Json& result, const Program& program, const Json& saved) {
  const EngineState state = load_state(program, saved.at("engine"));
  result["pauses_at_step_end"] = saved.value("pause_at_step_end", false);
  result["requested_checkpoint"] = state.requested_checkpoint;
  if (state.phase == EngineState::Phase::finished) return;
  // During a checkpoint on request, the place is the one that the run comes back to.
  const size_t position = state.return_position.value_or(state.position);
  result["in_requested_checkpoint"] = state.return_position.has_value();
  result["trail"] = split_fields(trail_of(program.instructions[position]), '>');
  result["repeats"] = repeats_around(program, state, position);
}

}  // namespace

std::shared_ptr<const Program> PositionFinder::program_of(Database& database, int64_t run_id, int64_t version) {
  {
    const std::lock_guard lock(mutex_);
    if (const auto kept = programs_.find({run_id, version}); kept != programs_.end()) return kept->second;
  }
  const ProtocolVersion copy = latest_protocol_version(database, run_id);
  std::shared_ptr<const Program> program;
  Problems().attempt([&] {
    program = compile_protocol(parse_document(copy.protocol, "the run's protocol"),
                               environment_of(copy, find_run(database, run_id).value().cell_definition));
  });
  const std::lock_guard lock(mutex_);
  if (programs_.size() >= kKeptPrograms) programs_.clear();
  return programs_[{run_id, version}] = program;
}

Json PositionFinder::describe(Database& database, int64_t run_id) {
  const int64_t version = database.integer("SELECT max(version) FROM protocol_versions WHERE run_id = ?", run_id);
  Json result = {{"version", version},         {"parameters", Json::object()},    {"checkpoint_kinds", Json::array()},
                 {"trail", Json::array()},     {"repeats", Json::array()},        {"pauses_at_step_end", false},
                 {"requested_checkpoint", ""}, {"in_requested_checkpoint", false}};
  const std::shared_ptr<const Program> program = version > 0 ? program_of(database, run_id, version) : nullptr;
  if (program == nullptr) return result;
  for (const auto& [name, value] : program->parameters) result["parameters"][name] = value.text();
  for (const auto& on_demand : program->on_demand) result["checkpoint_kinds"].push_back(on_demand.first);
  if (const std::string saved = saved_state(database, ActiveRun::key_of(run_id)); !saved.empty())
    Problems().attempt([&] { add_position(result, *program, Json::parse(saved)); });
  return result;
}

}  // namespace cellbench
