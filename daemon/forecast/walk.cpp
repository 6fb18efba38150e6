// The real engine decides what comes next; a dry run's outcome stands in for each step.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "daemon/forecast/plan.h"
#include "protocols/engine/engine.h"

namespace cellbench {
namespace {

using Phase = EngineState::Phase;

constexpr int kMostRehearsals = 12;
constexpr int64_t kMostSteps = 1'000'000;
constexpr double kHorizonS = 10 * 365.25 * 86400;
/// A step that has outlasted its plan is given this share of its time so far.
constexpr double kOverrunShare = 0.05;

double time_limit_s(const Step& step, const StepProgress& progress) {
  double limit_s = kUnlimited;
  for (size_t i = 0; i < step.ends.size(); ++i) {
    if (step.ends[i].kind == End::Kind::time) limit_s = std::min(limit_s, progress.thresholds[i]);
  }
  return limit_s;
}

bool is_timed_rest(const Step& step) {
  return !step.loaded() && step.ends.size() == 1 && step.ends[0].kind == End::Kind::time;
}

}  // namespace

class RunPlan::Walker {
 public:
  Walker(RunPlan& plan, const WalkStart& start, std::vector<StepTotal>* totals)
      : plan_(plan), start_(start), totals_(totals), state_(start.state), done_in_cycle_(start.done_in_cycle) {
    if (state_.phase == Phase::waiting) state_.phase = Phase::between;
  }

  Walk to_end() {
    std::set<size_t> late;
    for (int64_t steps = 0; obstacle_.empty() && state_.phase != Phase::finished; ++steps) {
      // The runs that share the plan need not each walk to the horizon.
      if (totals_ != nullptr && (elapsed_s_ > kHorizonS / 2 || steps > kMostSteps / 2)) late.insert(state_.position);
      if (elapsed_s_ > kHorizonS || steps == kMostSteps || plan_.stopping_ ||
          (steps > 0 && plan_.is_endless_[state_.position])) {
        obstacle_ = "the protocol has no end in sight";
        for (const size_t position : late) plan_.is_endless_[position] = true;
      } else if (state_.phase == Phase::active) {
        finish_step(state_.position, /*has_begun=*/true);
      } else {
        take_next_step();
      }
    }
    if (obstacle_.empty()) return {elapsed_s_};
    // A walk knows less of the cell than a dry run does, which may so have found a way out of a loop.
    if (known(by_dry_run_s_) && !plan_.depends_on_aging_) return {by_dry_run_s_};
    return {kUnknown, obstacle_};
  }

 private:
  void take_next_step() {
    Engine engine(plan_.program_, std::move(state_));
    engine.advance();
    const size_t position = engine.state().position;
    if (engine.phase() == Phase::between && engine.output.failure.empty()) {
      rehearse_if_new(engine.state());
      const int64_t cycle = engine.state().cycle;
      engine.begin_step(0);
      if (engine.state().cycle != cycle) begin_cycle();
    }
    state_ = engine.state();
    if (!engine.output.failure.empty()) {
      obstacle_ = "what comes next depends on a value that is not known yet";
    } else if (state_.phase != Phase::finished) {
      finish_step(position, /*has_begun=*/false);
    }
  }

  void begin_cycle() {
    done_in_cycle_.clear();
    total_of_.clear();
  }

  void rehearse_if_new(const EngineState& state) {
    const size_t position = state.position;
    if (!plan_.outcomes_[position].empty() || plan_.rehearsed_from_[position] ||
        is_timed_rest(plan_.program_->instructions[position].step) || plan_.rehearsals_ == kMostRehearsals) {
      return;
    }
    plan_.rehearsed_from_[position] = true;
    EngineState before = state;
    before.phase = Phase::between;
    plan_.rehearse(&before);
  }

  void finish_step(size_t position, bool has_begun) {
    if (has_begun) rehearse_if_new(state_);
    const Step& step = plan_.program_->instructions[position].step;
    const StepKind kind = plan_.kind_at_[position];
    const StepOutcome* seen = plan_.outcome(position, state_.cycle, done_in_cycle_[kind]++);
    const double limit_s = time_limit_s(step, state_.progress);
    if (seen == nullptr && limit_s == kUnlimited) {
      obstacle_ = fmt::format("a dry run does not reach the end of \"{}\"", step.text);
      return;
    }
    const StepOutcome unseen{.end_voltage_v = state_.last.voltage_v, .ended_by = "time"};
    const StepOutcome& outcome = seen != nullptr ? *seen : unseen;
    const bool is_timed = outcome.ended_by == "time";
    const double planned_s = is_timed ? limit_s : std::min(limit_s, outcome.duration_s);
    const auto own_pace = start_.pace.find(kind);
    const double pace = own_pace != start_.pace.end() ? own_pace->second : is_timed ? 1 : start_.general_pace;

    // The pace of timed steps is that of their number, in a loop that the cell ends. It cannot stretch this one.
    const double done_s = has_begun ? state_.step.duration_s : 0;
    const double left_s =
        has_begun
            ? std::min(limit_s - done_s, std::max(planned_s * (is_timed ? 1 : pace) - done_s, kOverrunShare * done_s))
            : outcome.wait_s + planned_s * pace;
    if (elapsed_s_ == 0) by_dry_run_s_ = left_s + outcome.left_s;
    elapsed_s_ += std::max(left_s, 0.0);
    if (totals_ != nullptr) add_to_totals(kind, planned_s, is_timed);
    leave_step(position, outcome, planned_s);
  }

  void add_to_totals(StepKind kind, double duration_s, bool is_timed) {
    const auto [place, is_new] = total_of_.try_emplace(kind, totals_->size());
    if (is_new) totals_->push_back({state_.cycle, kind});
    StepTotal& total = (*totals_)[place->second];
    ++total.count;
    total.duration_s += duration_s;
    total.is_timed = total.is_timed && is_timed;
  }

  /// Leaves all that the protocol's conditions read as the step would have.
  void leave_step(size_t position, const StepOutcome& outcome, double duration_s) {
    CellKnowledge& cell = state_.cell;
    const double time_s = start_.state.last.time_s + elapsed_s_;
    StepRecord& record = state_.last_step = state_.step;
    record.duration_s = duration_s;
    record.measured = outcome.measured;
    record.ended_by = outcome.ended_by;
    cell.throughput_ah += outcome.measured.charge_ah + outcome.measured.discharge_ah;
    // The cell is taken not to age.
    if (state_.in_checkpoint && state_.checkpoint.kind == "capacity" && outcome.measured.net_ah() < 0 &&
        known(cell.capacity_ah)) {
      record.measured.discharge_ah = cell.capacity_ah;
    }
    const double capacity_ah = known(cell.capacity_ah) ? cell.capacity_ah : plan_.program_->cell.rated_ah;
    if (known(outcome.end_soc)) cell.below_full_ah = (1 - outcome.end_soc) * capacity_ah;
    state_.last = {time_s, outcome.end_voltage_v, 0, outcome.temperature_c, state_.chamber_c};
    state_.progress = {};
    state_.steps_without_time = 0;
    state_.overload_s = 0;
    state_.position = position + 1;
    state_.phase = Phase::between;
  }

  RunPlan& plan_;
  const WalkStart& start_;
  std::vector<StepTotal>* totals_;
  EngineState state_;
  std::map<StepKind, int64_t> done_in_cycle_;
  std::map<StepKind, size_t> total_of_;  ///< In this cycle.
  double elapsed_s_ = 0;
  double by_dry_run_s_ = kUnknown;
  std::string obstacle_;
};

Walk RunPlan::walk(const WalkStart& start, std::vector<StepTotal>* totals) {
  return Walker(*this, start, totals).to_end();
}

}  // namespace cellbench
