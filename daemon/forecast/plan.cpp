#include "daemon/forecast/plan.h"

#include <algorithm>

#include "daemon/bench/dry_run.h"
#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

/// About a second of work, and three weeks under load.
constexpr int64_t kRehearsalSamples = 2'000'000;
constexpr size_t kRehearsalSteps = 50'000;
/// Beyond a dry run's end, its last cycles come round again. More than one, because they may be random.
constexpr int64_t kRepeatedCycles = 10;

bool reads_aging(const Expression& part) {
  return part.is(Signal::soh) || part.is(Signal::capacity) || part.is(Signal::resistance) ||
         (part.op == Expression::Op::outside && part.name.starts_with("estimate."));
}

/// The record of a step has only its place, so in this copy the place is the position. The simulated cell's end of
/// life says nothing of the real one's.
Program for_rehearsal(Program program) {
  for (size_t position = 0; position < program.instructions.size(); ++position)
    program.instructions[position].place.path = std::to_string(position);
  program.end_of_life.reset();
  return program;
}

/// The state at a step's start, for a new simulated cell, which is half full.
EngineState on_new_cell(EngineState state, const CellType& cell) {
  state.last = {};
  state.step = {};
  state.contiguous = false;
  if (known(state.cell.below_full_ah)) state.cell.below_full_ah = cell.rated_ah / 2;
  return state;
}

template <class Item>
auto first_of_cycle(const std::vector<Item>& items, int64_t cycle) {
  return std::partition_point(items.begin(), items.end(), [&](const Item& item) { return item.cycle < cycle; });
}

}  // namespace

RunPlan::RunPlan(std::shared_ptr<const Program> program, const std::atomic<bool>& stopping)
    : program_(std::move(program)),
      stopping_(stopping),
      outcomes_(program_->instructions.size()),
      rehearsed_from_(program_->instructions.size()),
      is_endless_(program_->instructions.size()),
      depends_on_aging_(program_->end_of_life.has_value()) {
  for (const Instruction& instruction : program_->instructions) {
    kind_at_.push_back(
        kinds_.try_emplace({instruction.place.path, instruction.step.text}, kinds_.size()).first->second);
    if (instruction.op == Instruction::Op::jump_unless && instruction.value.contains(reads_aging))
      depends_on_aging_ = true;
  }
  rehearse(nullptr);
  walk({.state = Engine(program_).state()}, &planned_);
}

void RunPlan::rehearse(const EngineState* from) {
  ++rehearsals_;
  std::vector<StepRecord> steps;
  const std::optional<EngineState> start =
      from != nullptr ? std::optional(on_new_cell(*from, program_->cell)) : std::nullopt;
  const DryRun run = dry_run(for_rehearsal(*program_), kRehearsalSamples,
                             {.from = start ? &*start : nullptr,
                              .on_step = [&](const StepRecord& step) { steps.push_back(step); },
                              .is_enough = [&] { return stopping_ || steps.size() >= kRehearsalSteps; }});
  const bool is_whole = run.outcome == "completed";
  // Part of a cycle would pass for a short one.
  if (!is_whole && !steps.empty() && steps.back().cycle > steps.front().cycle + 2)
    steps.erase(first_of_cycle(steps, steps.back().cycle), steps.cend());

  std::vector<std::vector<StepOutcome>> found(outcomes_.size());
  std::map<std::pair<int64_t, StepKind>, int64_t> counts;
  double wait_s = 0;
  for (size_t i = 0; i < steps.size(); ++i) {
    const StepRecord& step = steps[i];
    if (step.type == "wait") {
      // A dry run from the middle waits for a chamber that the real run has already.
      if (i > 0 || from == nullptr) wait_s += step.duration_s;
      continue;
    }
    const size_t position = std::stoul(step.path);
    found[position].push_back({.cycle = step.cycle,
                               .nth = counts[{step.cycle, kind_at_[position]}]++,
                               .wait_s = std::exchange(wait_s, 0),
                               .duration_s = step.duration_s,
                               .left_s = is_whole ? run.duration_s - step.end_s : kUnknown,
                               .measured = step.measured,
                               .end_voltage_v = step.end_voltage_v,
                               .temperature_c = step.max_temperature_c,
                               .end_soc = steps[std::min(i + 1, steps.size() - 1)].start_soc_pct / 100,
                               .ended_by = step.ended_by});
  }
  for (size_t position = 0; position < found.size(); ++position) {
    if (outcomes_[position].empty()) outcomes_[position] = std::move(found[position]);
  }
}

const StepOutcome* RunPlan::outcome(size_t position, int64_t cycle, int64_t nth) const {
  const std::vector<StepOutcome>& seen = outcomes_[position];
  if (seen.empty()) return nullptr;
  const int64_t last = seen.back().cycle;
  // Never the first, which starts from whatever charge the cell had.
  const int64_t repeated = std::clamp<int64_t>(last - seen.front().cycle, 1, kRepeatedCycles);
  if (cycle > last) cycle = last - (cycle - last) % repeated;
  cycle = first_of_cycle(seen, cycle)->cycle;
  return &*std::partition_point(first_of_cycle(seen, cycle), first_of_cycle(seen, cycle + 1) - 1,
                                [&](const StepOutcome& one) { return one.nth < nth; });
}

std::optional<StepKind> RunPlan::kind_of(const std::string& path, const std::string& text) const {
  const auto found = kinds_.find({path, text});
  return found != kinds_.end() ? std::optional(found->second) : std::nullopt;
}

const StepTotal* RunPlan::planned(int64_t cycle, StepKind kind) const {
  for (auto total = first_of_cycle(planned_, cycle); total != planned_.end() && total->cycle == cycle; ++total) {
    if (total->kind == kind) return &*total;
  }
  return nullptr;
}

}  // namespace cellbench
