// What operators and the rest of the rack can ask of a channel.
#include <fmt/format.h>

#include <algorithm>

#include "daemon/rack/channel.h"

namespace cellbench {
namespace {

using Kind = Command::Kind;

}  // namespace

void Channel::post(Command command) {
  {
    const std::lock_guard lock(mutex_);
    // A fault that goes on is reported again with every poll: one report in the box is enough.
    const auto same_trip = [&](const Command& other) {
      return other.kind == Kind::trip && other.fault.code == command.fault.code;
    };
    if (command.kind == Kind::trip && !command.done && std::any_of(commands_.begin(), commands_.end(), same_trip))
      return;
    commands_.push_back(std::move(command));
    has_commands_ = true;
  }
  wake();
}

void Channel::take_commands() {
  if (!has_commands_) return;
  std::vector<Command> commands;
  {
    const std::lock_guard lock(mutex_);
    commands.swap(commands_);
    has_commands_ = false;
  }
  // What has been logged so far belongs to the run as it stands before the commands. Not after a long hold-up, which
  // the next reading counts as a gap.
  if (port_.is_logging() && services_.clock.monotonic_s() - due_s_ < kIdlePeriodS) {
    Sample latest = recent_.back();
    latest.time_s = services_.clock.monotonic_s();
    if (Verdict fault = take_logged(latest)) commands.push_back({.kind = Kind::trip, .fault = std::move(*fault)});
  }
  // Trips go first, so whatever was meant for the time before one must not undo it.
  bool trip_follows = false;
  for (auto command = commands.rbegin(); command != commands.rend(); ++command) {
    trip_follows = trip_follows || command->kind == Kind::trip;
    command->overtaken = trip_follows && (command->kind == Kind::clear_fault || command->kind == Kind::resume);
  }
  std::stable_partition(commands.begin(), commands.end(), [](const Command& c) { return c.kind == Kind::trip; });
  for (Command& command : commands) {
    const std::string refusal = command.overtaken ? "a new fault has come since this was asked for" : obey(command);
    if (!command.done) continue;
    if (!refusal.empty()) {
      command.done(refusal);
      continue;
    }
    // Batches are stored in order, so whatever the command caused is on disk by the time that this one is.
    own_records_.on_commit.emplace_back([done = std::move(command.done)] { done({}); });
    own_records_.urgent = true;
  }
}

/// A command comes between two samples, so what flowed since the last one was not measured.
void Channel::switch_off_between_samples() {
  if (!port_.applied().on()) return;
  ActiveRun& run = *current();
  const double now_s = services_.clock.monotonic_s();
  const double unmeasured_s =
      port_.is_logging() ? run.time_s(now_s) - run.engine.state().last.time_s : now_s - sampled_at_s_;
  switch_off();
  // If that failed, the gap that follows counts from the same sample.
  if (!run.unseen_because.empty()) return;
  const double estimated_ah = estimate_gap_ah(run.last_seen, nullptr, unmeasured_s, run.engine.program().cell);
  run.engine.note_gap(0, estimated_ah, /*counts_as_rest=*/false);
  guard_.note_gap(estimated_ah);
  run.one_way = guard_.one_way;
}

std::string Channel::obey(Command& command) {
  if (command.kind == Kind::clear_fault) return clear_fault(command.asker);
  if (command.kind == Kind::trip) {
    // A fault of the chamber or of a neighbour is no concern of a channel with no run under way.
    if (command.fault.code == kEmergencyStop || (current() != nullptr && current()->started)) {
      switch_off_between_samples();
      trip(command.fault);
    }
    return {};
  }
  if (command.kind == Kind::enqueue) {
    // Whoever starts a run on a free channel says by that which cell is on it.
    if (runs_.empty()) confirm_cell(*command.run);
    adopt(std::move(command.run));
    return {};
  }
  const auto found =
      std::find_if(runs_.begin(), runs_.end(), [&](const auto& run) { return run->id == command.run_id; });
  if (found == runs_.end()) return "the run is over";
  const std::shared_ptr<ActiveRun> run = *found;
  std::string refusal = obey(command, *run);
  if (refusal.empty() && !is_over(run->state())) hand_over(run.get());
  return refusal;
}

std::string Channel::obey(Command& command, ActiveRun& run) {
  const RunState state = run.state();

  if (&run == current() && (command.kind == Kind::stop || command.kind == Kind::pause)) switch_off_between_samples();
  if (command.kind == Kind::stop) {
    finish(run, RunState::stopped, command.argument.empty() ? "stopped by " + command.asker : command.argument);
    return {};
  }
  if (command.kind == Kind::correct_soc) {
    if (!run.engine.correct_soc(command.soc_correction_pct / 100, command.counted_since_s))
      return "it has been anchored since";
    run.log({"soc_reanchored", fmt::format("the peak of dV/dSOC moves the state of charge by {:+.1f} points",
                                           command.soc_correction_pct)});
    return {};
  }
  if (command.kind == Kind::amend) {
    run.collect();
    try {
      run.amend(std::move(command.program), std::move(command.version));
    } catch (const InputError& error) {
      return error.what();
    }
    const Limits before = guard_.limits();
    if (&run == current() && run.started) guard_cell_of(run);
    if (guard_.limits() != before && port_.may_be_on()) {
      // The instrument takes new protections only as its output comes on.
      switch_off_between_samples();
      run.engine.interrupt("interrupted to set new limits");
      guard_.note_gap(0);
    }
    // What it was waiting for may no longer be what it needs.
    if (&run == current() && run.engine.phase() != Engine::Phase::active) release(run);
    run.engine.end_wait();
    run.collect();
    run.log({"amended", command.argument});
    return {};
  }
  if (state == RunState::faulted) return fmt::format("the run has faulted: clear the fault on {} first", name());
  if (command.kind == Kind::resume) return resume(run, command.asker);
  if (command.kind == Kind::pause_at_step_end && state == RunState::running) {
    run.pause_at_step_end = true;
    run.log({"pause_requested", command.asker + " asked for a pause at the end of this step"});
  } else if (command.kind == Kind::pause || command.kind == Kind::pause_at_step_end) {
    if (state != RunState::paused) pause(run, {"paused", "paused by " + command.asker});
  } else if (!run.started) {
    return "the run has not started";
  } else if (command.kind == Kind::skip_step) {
    if (run.engine.phase() == Engine::Phase::between) return "no step is in progress";
    run.log({"step_skipped", fmt::format("{} skipped \"{}\"", command.asker, run.engine.instruction().step.text)});
    run.engine.skip_step();
    release(run);
  } else {
    if (!run.engine.request_checkpoint(command.argument)) {
      return fmt::format("this channel cannot take a checkpoint of the kind \"{}\"", command.argument);
    }
    // One checkpoint never cuts another short.
    const bool now = command.kind == Kind::checkpoint_now && !run.engine.state().in_checkpoint;
    if (now) run.engine.set_step_aside();
    if (run.engine.phase() != Engine::Phase::active) release(run);
    run.log({"checkpoint_requested", fmt::format("{} asked for a {} checkpoint {}", command.asker, command.argument,
                                                 now ? "now" : "after what is in progress")});
  }
  run.collect();
  return {};
}

std::string Channel::resume(ActiveRun& run, const std::string& asker) {
  if (run.state() != RunState::paused) {
    if (std::exchange(run.pause_at_step_end, false)) run.log({"pause_cancelled", asker + " called the pause off"});
    return {};
  }
  if (std::string obstacle = services_.sink.obstacle(); !obstacle.empty()) return obstacle;
  if (run.started && !link_.connected()) return "the cycler does not answer: " + link_.error();
  if (run.reason() == kAwaitingCell) confirm_cell(run);
  run.failed_resumes = 0;
  run.set_state(run.started ? RunState::running : RunState::queued);
  run.log({"resumed", "resumed by " + asker});
  if (!run.started) return {};
  run.last_seen.serial = port_.info().serial;
  guard_.note_gap(0);
  return {};
}

std::string Channel::clear_fault(const std::string& asker) {
  if (!fault_) return {};
  if (!link_.connected() || !port_.verified_off()) return "the output has not been verified to be off";
  log(Event{"fault_cleared", asker + " cleared the fault: " + fault_->message});
  ActiveRun* run = current();
  if (run != nullptr && fault_->code == "one_way_charge") run->one_way = {};
  fault_.reset();
  fault_at_s_ = kUnknown;
  alarmed_about_current_ = false;
  state_changed_ = true;
  if (wiring_.chamber != nullptr) wiring_.chamber->let_go(name());
  guard_ = Guard(wiring_.config.limits);
  pack_guard_.reset();
  if (run != nullptr && run->started) guard_cell_of(*run);
  // Clearing a fault never switches anything on.
  if (run != nullptr && run->state() != RunState::paused) run->set_state(RunState::paused, "a fault was cleared");
  return {};
}

void Channel::adopt(std::shared_ptr<ActiveRun> run) {
  run->engine.outside_signal = [this, id = run->id](const std::string& signal) { return outside_signal(id, signal); };
  if (wiring_.bms != nullptr) run->engine.bms = &bms_;
  runs_.push_back(std::move(run));
}

void Channel::confirm_cell(const ActiveRun& run) {
  connected_cell_ = run.cell_key();
  own_records_.urgent = state_changed_ = true;
}

void Channel::restore_run(std::shared_ptr<ActiveRun> run) {
  adopt(std::move(run));
  ActiveRun& adopted = *runs_.back();
  if (&adopted == current() && adopted.started) {
    guard_cell_of(adopted);
    if (adopted.last_seen.applied.on()) port_.assume_on();
    if (adopted.engine.needs().eis_meter) wiring_.eis->assume_connected_to(name());
    const double chamber_c = adopted.engine.state().chamber_c;
    adopted.holds_chamber =
        adopted.holds_chamber && wiring_.chamber != nullptr && wiring_.chamber->reclaim(name(), chamber_c);
  }
  publish();
}

/// The rack's limits are applied afresh, because its file may have been tightened since the run was checked.
void Channel::guard_cell_of(const ActiveRun& run) {
  const Program& program = run.engine.program();
  guard_ = Guard(program.limits.tightened(wiring_.config.limits), program.cell);
  guard_.one_way = run.one_way;
  pack_guard_.emplace(guard_.limits(), program.cell);
  if (wiring_.chamber != nullptr) wiring_.chamber->enter(name(), Climate::of(program));
}

}  // namespace cellbench
