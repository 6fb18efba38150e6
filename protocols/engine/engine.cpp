// The life of a step: its start, its accounts, its interruptions and its end.
#include "protocols/engine/engine.h"

#include <fmt/format.h>

#include <algorithm>

namespace cellbench {
namespace {

constexpr int kMaxStepsWithoutTime = 1000;
/// How near a voltage must be to the cell's limit for the cell to count as full or empty.
constexpr double kAnchorToleranceV = 0.02;

std::string type_of(const Step& step, const StepProgress& progress) {
  const std::string direction = progress.direction > 0 ? "_charge" : "_discharge";
  switch (step.kind) {
    case Step::Kind::rest:
      return "rest";
    case Step::Kind::soak:
      return "soak";
    case Step::Kind::voltage:
      return "cv";
    case Step::Kind::current:
      return (step.hold_voltage ? "cccv" : "cc") + direction;
    case Step::Kind::to_soc:
      return "cc" + direction;
    case Step::Kind::power:
      return (step.hold_voltage ? "cpcv" : "cp") + direction;
    case Step::Kind::resistance:
      return "cr_discharge";
    case Step::Kind::profile:
      return "profile";
    default:
      return "eis";
  }
}

}  // namespace

Engine::Engine(std::shared_ptr<const Program> program) : program_(std::move(program)) {
  for (const Variable& variable : program_->variables) state_.variables.push_back(variable.initial);
  state_.random.state = program_->seed;
}

Engine::Engine(std::shared_ptr<const Program> program, EngineState state)
    : program_(std::move(program)), state_(std::move(state)) {}

void Engine::take_sample(const Sample& sample) {
  // The first sample after an interruption was taken with the output off, and says nothing about the load.
  const bool at_start = !state_.contiguous;
  take_earlier_sample(sample);
  if (phase() != Phase::active) return;
  flag_if_withheld();
  if (const char* end = fired_end(at_start)) end_step(end);
}

void Engine::take_earlier_sample(const Sample& sample) {
  const bool was_contiguous = state_.contiguous;
  const double interval_s = was_contiguous ? sample.time_s - state_.last.time_s : 0;
  if (phase() != Phase::active) {
    if (phase() == Phase::waiting) {
      state_.step.duration_s += interval_s;
      state_.step.end_s = sample.time_s;
    }
    state_.last = sample;
    state_.contiguous = true;
    return;
  }
  const double level_before = set_point().value;
  account(sample, interval_s);
  state_.last = sample;
  state_.contiguous = true;
  state_.load_jumped = !was_contiguous || set_point().value != level_before;
}

Needs Engine::needs() const {
  const Step& step = instruction().step;
  return {.chamber_c = state_.chamber_c,
          .settled_s = step.kind == Step::Kind::soak ? 0 : state_.soak_s,
          .eis_meter = step.kind == Step::Kind::meter_sweep,
          .mid_checkpoint = state_.in_checkpoint && state_.checkpoint_started};
}

bool Engine::resolve(const Step& step, StepProgress& progress) {
  const Bounds& bounds = program_->bounds;
  bool all_known = true;
  const auto work_out = [&](const Expression& expression, double low, double high) {
    const double value = expression.evaluate(*this);
    all_known = all_known && known(value);
    const double held = std::clamp(value, low, high);
    if (std::abs(held - value) > 1e-4 * std::abs(held)) {
      output.events.push_back(
          {"clamped",
           fmt::format("\"{}\" asks for {}; it gets {}", step.text, display(value, expression.dimension).text(),
                       display(held, expression.dimension).text()),
           Severity::warning});
    }
    return held;
  };
  const auto voltage = [&](const Expression& e) { return work_out(e, bounds.min_voltage_v, bounds.max_voltage_v); };

  progress.direction = step.direction;
  for (const End& end : step.ends) {
    if (end.kind == End::Kind::soc && !known(soc())) {
      fail(instruction(), "this step ends on a state of charge, which is not known yet. Charge the cell full first");
      return false;
    }
    progress.thresholds.push_back(end.kind == End::Kind::condition ? 0
                                  : end.kind == End::Kind::voltage ? voltage(end.threshold)
                                                                   : work_out(end.threshold, -kUnlimited, kUnlimited));
  }
  if (step.kind == Step::Kind::to_soc) {
    progress.direction = progress.thresholds[0] > soc() ? 1 : -1;
    if (progress.direction > 0) progress.hold_voltage_v = bounds.max_voltage_v;
  }
  if (step.hold_voltage) progress.hold_voltage_v = voltage(*step.hold_voltage);
  if (step.kind == Step::Kind::voltage) {
    progress.level = progress.hold_voltage_v = voltage(step.level);
  } else if (step.level.dimension == dim::current) {
    progress.level = work_out(step.level, 0, bounds.max_current_a(progress.direction, step.pulse));
  } else {
    progress.level = work_out(step.level, step.kind == Step::Kind::resistance ? 1e-6 : 0, kUnlimited);
  }
  if (step.pulse && !step.profile && state_.overload_s > 0) {
    double length_s = kLongestPulseS;
    for (size_t i = 0; i < step.ends.size(); ++i) {
      if (step.ends[i].kind == End::Kind::time) length_s = std::min(length_s, progress.thresholds[i]);
    }
    if (state_.overload_s + length_s > kLongestPulseS + 1) {
      fail(instruction(), "pulses above the operating limit add up to more than 30 s. Rest as long as they last");
      return false;
    }
  }
  if (!all_known) fail(instruction(), fmt::format("\"{}\" needs a value that is not known yet", step.text));
  return all_known;
}

void Engine::begin_step(int64_t next_sample) {
  const Instruction& current = instruction();
  const Step& step = current.step;
  if (state_.steps_without_time >= kMaxStepsWithoutTime) {
    state_.steps_without_time = 0;
    return fail(current,
                fmt::format("{} steps in a row ended as they began: the loop takes no time", kMaxStepsWithoutTime));
  }
  StepProgress progress{.before = state_.last};
  if (!resolve(step, progress)) return;
  if (!state_.return_position && !state_.set_aside.empty()) {
    if (state_.set_aside.size() == progress.thresholds.size()) progress.thresholds = state_.set_aside;
    state_.set_aside.clear();
  }
  end_wait();
  if (current.in_cycle && state_.cycle_pending) {
    ++state_.cycle;
    state_.cycle_pending = false;
  }
  if (state_.in_checkpoint && !state_.checkpoint_started) {
    state_.checkpoint_started = true;
    state_.checkpoint.start_s = state_.last.time_s;
  }
  state_.progress = std::move(progress);
  open_record(type_of(step, state_.progress), step.text, next_sample);
  state_.step.in_cycle = current.in_cycle;
  if (step.profile) {
    state_.step.load = step.profile->name;
    if (!step.profile->speed_kmh.empty()) state_.step.distance_km = 0;
  }
  state_.phase = Phase::active;
  state_.load_jumped = true;
  if (const char* end = fired_end(/*at_start=*/true)) end_step(end);
}

void Engine::begin_wait(const std::string& reason, int64_t next_sample) {
  open_record("wait", reason, next_sample);
  state_.phase = Phase::waiting;
}

void Engine::end_wait() {
  if (phase() == Phase::waiting) close_record("ready");
}

void Engine::hold_until(double time_s, int64_t next_sample) {
  if (phase() == Phase::between) begin_wait("Held between steps", next_sample);
  state_.step.end_s = time_s;
}

void Engine::open_record(const std::string& type, const std::string& text, int64_t next_sample) {
  const Sample& last = state_.last;
  state_.step = {.number = state_.step.number + 1,
                 .cycle = state_.cycle,
                 .checkpoint = state_.in_checkpoint && state_.checkpoint_started ? state_.checkpoint.number : 0,
                 .type = type,
                 .text = text,
                 .path = instruction().place.path,
                 .chamber_c = state_.chamber_c,
                 .first_sample = next_sample,
                 .start_s = last.time_s,
                 .end_s = last.time_s,
                 .start_voltage_v = last.voltage_v,
                 .end_voltage_v = last.voltage_v,
                 .max_temperature_c = last.temperature_c,
                 .start_soc_pct = 100 * soc()};
}

void Engine::close_record(const std::string& ended_by) {
  state_.step.ended_by = ended_by;
  state_.step.end_voltage_v = state_.last.voltage_v;
  output.ended_steps.push_back(state_.step);
  state_.phase = Phase::between;
}

void Engine::end_step(const std::string& ended_by) {
  close_record(ended_by);
  state_.last_step = state_.step;
  state_.steps_without_time = state_.step.duration_s > 0 ? 0 : state_.steps_without_time + 1;
  const StepRecord& step = state_.step;
  const double operating_as = program_->bounds.max_current_a(state_.progress.direction, false) * step.duration_s;
  const bool overloaded =
      instruction().step.pulse && std::abs(step.measured.net_ah()) * kSecondsPerHour > 1.02 * operating_as;
  state_.overload_s =
      std::clamp(state_.overload_s + (overloaded ? step.duration_s : -step.duration_s), 0.0, kLongestPulseS);
  anchor_soc();
  if (bms != nullptr) anchor_soc_to_pack();
  ++state_.position;
}

void Engine::set_anchor(double below_full_ah) {
  state_.cell.below_full_ah = below_full_ah;
  state_.cell.anchored_at_s = state_.last.time_s;
}

bool Engine::correct_soc(double correction, double counted_since_s) {
  if (!known(soc()) || state_.cell.anchored_at_s > counted_since_s || state_.in_checkpoint) return false;
  set_anchor(state_.cell.below_full_ah - correction * capacity_ah());
  return true;
}

void Engine::anchor_soc() {
  const Bounds& bounds = program_->bounds;
  const double tolerance_v = kAnchorToleranceV * program_->cell.voltage_scale();
  const double c_rate = std::abs(state_.last.current_a) / program_->cell.rated_ah;
  const bool at_top = state_.progress.hold_voltage_v >= bounds.max_voltage_v - tolerance_v;
  const bool at_bottom = state_.progress.direction < 0 && state_.last.voltage_v <= bounds.min_voltage_v + tolerance_v;
  const bool has_tapered = state_.progress.since_on_s > 0.999 && c_rate <= 0.101 &&
                           state_.last.voltage_v >= state_.progress.hold_voltage_v - 2 * tolerance_v;
  if (at_top && has_tapered) set_anchor(0);
  if (at_bottom && c_rate <= 0.55 && instruction().step.kind != Step::Kind::profile) {
    set_anchor(capacity_ah());
  }
}

void Engine::take_spectrum(const Spectrum& spectrum, const std::string& error) {
  if (phase() != Phase::active || instruction().step.kind != Step::Kind::meter_sweep) return;
  state_.progress.sweep.spectrum = spectrum;
  if (!error.empty()) flag_checkpoint(error);
  end_step("sweep");
}

void Engine::interrupt(const std::string& reason) {
  state_.contiguous = false;
  flag_checkpoint(reason);
  if (phase() != Phase::active) return;
  state_.step.interrupted = true;
  state_.progress.since_on_s = 0;
  state_.progress.smooth_v = kUnknown;
  state_.progress.sweep.restart_frequency();
}

void Engine::note_gap(double duration_s, double estimated_ah, bool counts_as_rest) {
  interrupt("interrupted by a gap");
  state_.step.gap_ah += estimated_ah;
  state_.cell.below_full_ah -= estimated_ah;
  state_.cell.throughput_ah += std::abs(estimated_ah);
  if (counts_as_rest && phase() == Phase::active && instruction().step.kind == Step::Kind::rest) {
    state_.step.duration_s += duration_s;
  }
}

void Engine::skip_step() {
  if (phase() == Phase::waiting) {
    close_record("skipped");
    if (!state_.return_position) state_.set_aside.clear();
    if (instruction().op == Instruction::Op::step) ++state_.position;
  } else if (phase() == Phase::active) {
    end_step("skipped");
  }
  flag_checkpoint("a step was skipped");
}

void Engine::abort(const std::string& ended_by) {
  if (phase() == Phase::active || phase() == Phase::waiting) close_record(ended_by);
  if (state_.in_checkpoint && state_.checkpoint_started) {
    flag_checkpoint("the run was stopped");
    end_checkpoint();
  }
  state_.phase = Phase::finished;
}

void Engine::set_step_aside() {
  if (phase() != Phase::active || state_.return_position || !state_.finish_reason.empty()) return;
  const std::vector<End>& ends = instruction().step.ends;
  state_.set_aside = state_.progress.thresholds;
  for (size_t i = 0; i < ends.size(); ++i) {
    const End::Kind kind = ends[i].kind;
    if (kind == End::Kind::time && instruction().step.kind != Step::Kind::soak)
      state_.set_aside[i] -= signal(Signal::step_time);
    if (kind == End::Kind::charge) state_.set_aside[i] -= signal(Signal::step_charge);
    if (kind == End::Kind::energy) state_.set_aside[i] -= signal(Signal::step_energy);
    if (kind == End::Kind::profile) state_.set_aside[i] -= std::floor(state_.progress.passes);
  }
  close_record("skipped");
}

bool Engine::request_checkpoint(const std::string& kind) {
  if (!program_->on_demand.contains(kind)) return false;
  state_.requested_checkpoint = kind;
  // A wait is for the step that was next, which it no longer is.
  end_wait();
  return true;
}

}  // namespace cellbench
