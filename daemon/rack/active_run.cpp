#include "daemon/rack/active_run.h"

#include <fmt/format.h>

#include "core/json_text.h"

namespace cellbench {

CELLBENCH_JSON(LastSeen, sample, applied, steady, watchdog_s, recent_charge_a, recent_discharge_a, serial)
CELLBENCH_JSON(Recovery, cause, before, gap_ah, length_is_unknown)
CELLBENCH_JSON(OneWayCount, charge_ah, backward_ah, rest_s)

namespace {

using Phase = Engine::Phase;
constexpr double kWaitRecordPeriodS = 10;
constexpr double kUtcToleranceS = 0.5;

}  // namespace

ActiveRun::ActiveRun(const RunRow& row, std::shared_ptr<const Program> program, const std::string& saved,
                     const Clock& clock)
    : id(row.id),
      name(row.name),
      cell_id(row.cell_id),
      start_at_utc_s(row.start_at_utc_s),
      engine(std::move(program)),
      clock_(clock),
      state_(row.progress.state),
      reason_(row.progress.reason),
      sample_count_(row.sample_count) {
  if (saved.empty()) return;
  const Json json = Json::parse(saved);
  started = true;
  engine = Engine(engine.shared_program(), load_state(engine.program(), json.at("engine")));
  read_field(json, "pause_at_step_end", pause_at_step_end);
  read_field(json, "holds_chamber", holds_chamber);
  read_field(json, "last_seen", last_seen);
  read_field(json, "one_way", one_way);
  read_field(json, "covered_until_s", covered_until_s_);
  if (json.contains("recovery")) recovery = json["recovery"].get<Recovery>();

  // The wall clock is believed only across a reboot, where there is nothing else.
  timed_by_wall_clock = json.at("epoch") != clock.epoch_id();
  const double elapsed_s = !timed_by_wall_clock ? clock.monotonic_s() - json.at("monotonic_s").get<double>()
                                                : clock.utc_s() - json.at("utc_s").get<double>();
  origin_s_ = clock.monotonic_s() - (json.at("time_s").get<double>() + std::max(elapsed_s, 1e-3));
  timed_by_wall_clock = timed_by_wall_clock || json.value("timed_by_wall_clock", false);
  lose_sight("the daemon was not running");
  if (recovery && elapsed_s < -kUtcToleranceS) recovery->length_is_unknown = true;
}

void ActiveRun::set_state(RunState state, std::string reason) {
  state_ = state;
  reason_ = std::move(reason);
  waiting_for.clear();
  batch_.urgent = true;
  if (state != RunState::running) recovery.reset();
}

void ActiveRun::start(double monotonic_s) {
  started = true;
  origin_s_ = monotonic_s;
  set_state(RunState::running);
}

void ActiveRun::lose_sight(const std::string& cause) {
  if (!started) return;
  if (unseen_because.empty()) unseen_because = cause;
  if (state_ != RunState::running) return;
  if (!recovery) recovery = Recovery{cause, last_seen};
  recovery->back_at_s = kUnknown;
}

bool ActiveRun::is_due(const Sample& sample, const Recording& recording) {
  const StepRecord& step = engine.state().step;
  const auto period = static_cast<int64_t>((step.duration_s + 1e-6) / recording.period_s);
  const bool due = step.number != recorded_step_ || period != recorded_period_ ||
                   std::abs(sample.voltage_v - last_recorded_.voltage_v) >= recording.voltage_change_v ||
                   std::abs(sample.current_a - last_recorded_.current_a) >= recording.current_change_a;
  recorded_step_ = step.number;
  recorded_period_ = period;
  return due;
}

void ActiveRun::take_sample(const Sample& sample, bool is_latest) {
  const Phase phase = engine.phase();
  const bool after_gap = !engine.state().contiguous;
  const Recording recording = phase == Phase::active
                                  ? engine.instruction().step.recording
                                  : Recording{std::max(engine.program().recording.period_s, kWaitRecordPeriodS)};
  is_latest ? engine.take_sample(sample) : engine.take_earlier_sample(sample);
  held_ = false;
  covered_until_s_ = sample.time_s;
  if (phase == Phase::between && sample_count_ > 0) return;
  // A step's first and last samples are always kept, and so is the first after a gap.
  if (!is_due(sample, recording) && engine.phase() == phase && !after_gap) return;
  if (after_gap) recorded_step_ = 0;
  batch_.samples.push_back(last_recorded_ = sample);
  ++sample_count_;
}

void ActiveRun::take_held_sample(const Sample& sample) {
  covered_until_s_ = sample.time_s;
  const bool changed = std::abs(sample.current_a - last_recorded_.current_a) > 0.01 * engine.program().cell.rated_ah;
  if (std::exchange(held_, true) && !changed && sample.time_s - last_recorded_.time_s < kWaitRecordPeriodS) return;
  engine.hold_until(sample.time_s, next_sample());
  batch_.samples.push_back(last_recorded_ = sample);
  ++sample_count_;
}

std::string ActiveRun::collect() {
  EngineOutput& output = engine.output;
  if (output.ended_steps.empty() && output.checkpoints.empty() && output.events.empty() && output.failure.empty())
    return {};
  batch_.urgent = true;
  for (StepRecord& step : output.ended_steps) batch_.steps.push_back(std::move(step));
  for (CheckpointRecord& checkpoint : output.checkpoints) {
    if (!checkpoint.flag.empty()) {
      log({"checkpoint_flagged", "the " + checkpoint.kind + " checkpoint is not used as truth: " + checkpoint.flag,
           Severity::warning});
    }
    if (checkpoint.is_true_capacity()) {
      log({"checkpoint",
           fmt::format("the capacity at cycle {} is {:.5g} Ah", checkpoint.cycle, checkpoint.capacity_ah)});
    }
    batch_.checkpoints.push_back(std::move(checkpoint));
  }
  for (const Event& event : output.events) {
    // Once for each step of the protocol is enough, however often it comes round.
    if (event.kind != "clamped" || clamped_steps_.insert(engine.instruction().id).second) log(event);
  }
  return std::exchange(output, {}).failure;
}

void ActiveRun::record_gap(double end_s, const std::string& cause, double estimated_ah) {
  batch_.gaps.push_back({std::exchange(covered_until_s_, end_s), end_s, cause, estimated_ah});
  batch_.urgent = true;
}

void ActiveRun::log(const Event& event) {
  batch_.events.push_back({event, clock_.utc_s(), started ? time_s(clock_.monotonic_s()) : kUnknown});
  batch_.urgent = true;
}

void ActiveRun::amend(std::shared_ptr<const Program> program, ProtocolVersion version) {
  auto outside_signal = engine.outside_signal;
  const BmsReading* bms = engine.bms;
  if (started) {
    EngineState state = load_state(*program, Json::parse(save_state(engine.program(), engine.state())));
    engine = Engine(std::move(program), std::move(state));
  } else {
    engine = Engine(std::move(program));
  }
  engine.outside_signal = std::move(outside_signal);
  engine.bms = bms;
  batch_.amendment = std::move(version);
}

void ActiveRun::when_stored(std::function<void()> acknowledge) {
  batch_.on_commit.push_back(std::move(acknowledge));
  batch_.urgent = true;
}

Batch ActiveRun::hand_over() {
  Batch batch = std::exchange(batch_, {});
  const EngineState& state = engine.state();
  batch.run_id = id;
  batch.progress = {state_, reason_, state.cycle, covered_until_s_};
  if (!started) return batch;
  if (state.phase == Phase::active || state.phase == Phase::waiting) batch.steps.push_back(state.step);

  const double monotonic_s = clock_.monotonic_s();
  const double utc_s = clock_.utc_s();
  const double now_s = time_s(monotonic_s);
  if (!batch.samples.empty() && !(std::abs(utc_s - now_s - utc_offset_s_) < kUtcToleranceS)) {
    utc_offset_s_ = utc_s - now_s;
    batch.anchors.push_back({batch.samples.front().time_s, batch.samples.front().time_s + utc_offset_s_});
  }
  JsonText saved;
  saved.add("format", 1)
      .add("engine", JsonText::Verbatim{save_state(engine.program(), state)})
      .add("pause_at_step_end", pause_at_step_end)
      .add("holds_chamber", holds_chamber)
      .add("timed_by_wall_clock", timed_by_wall_clock)
      .add("last_seen", last_seen)
      .add("one_way", one_way)
      .add("covered_until_s", covered_until_s_)
      .add("time_s", now_s)
      .add("monotonic_s", monotonic_s)
      .add("utc_s", utc_s)
      .add("epoch", clock_.epoch_id());
  if (recovery) saved.add("recovery", *recovery);
  batch.states.emplace_back(key_of(id), saved.finish());
  return batch;
}

}  // namespace cellbench
