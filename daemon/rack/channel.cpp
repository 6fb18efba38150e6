// From sample to set point.
#include "daemon/rack/channel.h"

#include <algorithm>

#include "core/text.h"

namespace cellbench {
namespace {

using Phase = Engine::Phase;

/// A sample this late, or three periods, is a gap: what happened meanwhile was not seen.
constexpr double kLatestSampleS = 2;
constexpr int kLastAttempts = 4;

}  // namespace

Channel::Channel(ChannelWiring wiring, const RackServices& services)
    : wiring_(std::move(wiring)),
      services_(services),
      port_(wiring_.cycler),
      guard_(wiring_.config.limits),
      metering_(wiring_.config) {
  if (wiring_.chamber != nullptr) {
    wiring_.chamber->attach([this](const Fault& fault) { post({.kind = Command::Kind::trip, .fault = fault}); });
  }
  publish();
}

double Channel::tick(double now_s) {
  try {
    take_commands();
    if (link_.connected() || link_.may_try(now_s)) poll();
    if (link_.connected()) plan_log();
  } catch (const DeviceError& error) {
    on_device_error(error);
  } catch (const std::exception& error) {
    trip({"internal_error", error.what()});
  }
  now_s = services_.clock.monotonic_s();
  ActiveRun* run = current();
  if (!link_.connected()) watch_without_cycler(now_s);
  if (is_running() && !link_.connected()) watch_outage(*run, now_s);

  const bool periodic = now_s - handed_over_at_s_ >= services_.sink.commit_period_s() - 1e-6;
  if (periodic && is_running()) {
    const std::string obstacle = services_.sink.obstacle();
    if (!obstacle.empty()) pause(*run, {"paused_for_storage", obstacle, Severity::alarm});
  }
  if (!is_running() || !link_.connected()) {
    in_sight_ = false;
    hidden_since_s_ = kUnknown;
  }
  tell_bms(now_s);
  const bool urgent = own_records_.urgent || (run != nullptr && run->is_urgent());
  // Before the records go, so that whoever hears that a command is done sees its effect.
  if (urgent || periodic) publish();
  if (urgent || (periodic && run != nullptr && (is_running() || run->has_samples()))) hand_over(run);
  if (urgent || periodic) handed_over_at_s_ = now_s;
  return due_s_ = next_wake_s(now_s);
}

void Channel::poll() {
  if (!link_.connected()) {
    port_.connect();
    link_.opened();
    ever_connected_ = own_records_.urgent = true;
    // Reading comes first, to learn what the output did meanwhile; but not if reading is what keeps failing.
    if (failed_reads_ >= 2) port_.switch_off();
  }
  const double now_s = services_.clock.monotonic_s();
  ++failed_reads_;
  const CyclerReading reading = port_.read();
  failed_reads_ = 0;
  log(link_.answered(now_s));
  count_reading(now_s);
  sampled_at_s_ = now_s;
  const Sample sample = sample_from(reading, now_s);
  std::vector<Sample> metered = take_metered(sample);
  obstacle_ = obstacle_to_sight(sample);

  // Shared, because the run may end, and leave the queue, before this returns.
  const std::shared_ptr<ActiveRun> run = runs_.empty() ? nullptr : runs_.front();
  if (is_running() && now_s - due_s_ > std::max(kLatestSampleS, 3 * sample_period_s()) + port_.info().longest_turn_s)
    run->lose_sight("the daemon was held up");
  if (is_running() && sensor_is_silent_ && !run->recovery) run->lose_sight("the temperature reading went stale");
  if (is_running() && reading.lost_power && port_.applied().on() && !reading.output_on) {
    port_.doubt_output();
    run->lose_sight("the cycler's mains failed");
  }
  if (is_running() && reading.output_on && port_.applied().on()) {
    run->failed_resumes = 0;
    run->not_ready_since_s = kUnknown;
  }
  const bool was_unseen = run != nullptr && !run->unseen_because.empty();
  if (was_unseen) {
    port_.want_off();
    in_sight_ = false;
    CyclerReading found = reading;
    found.voltage_v = sample.voltage_v;
    account_for_gap(*run, &found, now_s);
  }
  if (reading.output_on && !port_.applied().on() && !was_unseen && !alarmed_about_output_) {
    log(Event{"output_found_on", "the output was on with no step to call for it, and is being switched off",
              Severity::warning});
  }
  if (run != nullptr && run->state() == RunState::queued) try_to_start(*run, now_s);

  if (Verdict fault = take_logged(sample)) trip(std::move(*fault));
  if (Verdict fault = judge(sample, metered, reading)) trip(std::move(*fault));
  if (!port_.applied().on()) rest_output();
  if (run == nullptr || !run->started || !link_.connected()) return;
  // What was read with the output still on says nothing of the cell at rest, so resuming waits for the next sample.
  step_run(*run, sample, std::move(metered), port_.applied().on() || (!reading.output_on && !was_unseen), was_unseen);
  if (is_over(run->state())) return;
  const double voltage_v = known(sample.voltage_v) || !obstacle_ ? sample.voltage_v : run->last_seen.sample.voltage_v;
  run->last_seen.update({run->time_s(now_s), voltage_v, sample.current_a, sample.temperature_c, sample.ambient_c},
                        port_.applied());
  // Also with the output off: it may come on, and the daemon die, before the next commit.
  const CyclerInfo& info = port_.info();
  run->last_seen.watchdog_s = info.watchdog == Watchdog::armed ? lease_s() : info.declared_watchdog_s;
  run->one_way = guard_.one_way;
}

void Channel::step_run(ActiveRun& run, const Sample& from_cycler, std::vector<Sample> metered, bool may_control,
                       bool was_unseen) {
  if (was_unseen) metered_until_s_ = from_cycler.time_s;
  std::erase_if(metered, [&](const Sample& sample) { return sample.time_s <= metered_until_s_; });
  may_control = may_control && is_running() && !obstacle_;
  if (may_control && metering_.is_used() && metered.empty()) return;
  Sample sample = metered.empty() ? from_cycler : metered.back();
  metered_until_s_ = sample.time_s;
  sample.time_s = run.time_s(sample.time_s);
  record_signals(run, sample.time_s, /*at_once=*/false);
  if (may_control) {
    const auto load = [&] { return std::pair{run.engine.state().step.number, port_.applied().on()}; };
    const auto load_before = load();
    for (size_t i = 0; i + 1 < metered.size() && run.engine.state().contiguous && !run.recovery; ++i) {
      metered[i].time_s = run.time_s(metered[i].time_s);
      run.take_sample(metered[i], /*is_latest=*/false);
    }
    control(run, sample);
    if (is_running() && &run == current()) watch_withholding(run, sample.time_s);
    // What the meter has yet to deliver from before this moment belongs to the step that has ended.
    if (load() != load_before) metered_until_s_ = services_.clock.monotonic_s();
  } else if (is_running() && obstacle_ && is_sweeping(run)) {
    poll_sweep(run);
    if (run.engine.phase() != Phase::active) release(run);
  }
  if (!is_over(run.state()) && (run.unrecorded_s(sample.time_s) > 0 || was_unseen)) record_held(run, sample);
}

bool Channel::is_sweeping(const ActiveRun& run) const {
  const Engine& engine = run.engine;
  return engine.phase() == Phase::active && engine.instruction().step.kind == Step::Kind::meter_sweep &&
         engine.state().contiguous && !run.recovery;
}

void Channel::poll_sweep(ActiveRun& run) {
  if (!port_.verified_off()) return;
  if (const auto result = wiring_.eis->measure(name(), run.engine.instruction().step.sweep)) {
    run.engine.take_spectrum(result->spectrum, result->error);
  }
}

void Channel::rest_output() {
  const bool watches = !port_.info().reads_voltage_when_off && is_running() && !fault_ && link_.connected() &&
                       !is_sweeping(*current()) &&
                       (wiring_.eis == nullptr || !wiring_.eis->may_be_connected_to(name()));
  if (!watches) return switch_off();
  const Limits& limits = guard_.limits();
  const Bounds& bounds = current()->engine.program().bounds;
  port_.watch(
      {Mode::current, 0, limits.min_voltage_v, limits.max_voltage_v, bounds.max_charge_a, bounds.max_discharge_a},
      limits, lease_s());
}

void Channel::try_to_start(ActiveRun& run, double now_s) {
  if (!wiring_.simulated && !connected_cell_.empty() && connected_cell_ != run.cell_key()) {
    return pause(run, {"awaiting_cell", kAwaitingCell, Severity::alarm});
  }
  if (!queue_reason(run).empty()) return;
  if (CellHolder* holder = port_.simulated_cell(); holder != nullptr && !run.cell_is_loaded) {
    // The sample in hand is of the cell that was there before, so the run starts with the next.
    holder->load(run.engine.program().cell, run.cell_id);
    port_.refresh_info();
    run.cell_is_loaded = true;
    return wake();
  }
  confirm_cell(run);
  run.start(now_s);
  metered_until_s_ = now_s;
  run.last_seen = {.serial = port_.info().serial};
  guard_cell_of(run);
  run.log({"started", "the run has started"});
  for (const Problem& warning : run.engine.program().warnings)
    run.log({"protocol_warning", warning.describe(), Severity::warning});
  for (const std::string& warning : status().warnings) run.log({"channel_warning", warning, Severity::warning});
}

void Channel::control(ActiveRun& run, const Sample& sample) {
  Engine& engine = run.engine;
  if (run.recovery && !may_resume(run, sample)) return;
  const bool resumes = !engine.state().contiguous;
  if (resumes && engine.phase() == Phase::active && !acquire(run)) return;
  if (resumes) close_unrecorded_time(run, sample.time_s);
  const bool was_active = engine.phase() == Phase::active;
  run.take_sample(sample);
  if (is_sweeping(run)) poll_sweep(run);
  if (was_active && engine.phase() != Phase::active) release(run);
  // It may have been held at any instruction, and not only before a step.
  if (resumes) engine.end_wait();
  if (go_to_next_step(run)) drive(run, sample);
}

void Channel::close_unrecorded_time(ActiveRun& run, double time_s) {
  if (run.unrecorded_s(time_s) > std::max(kLatestSampleS, 3 * std::max(sample_period_s(), kIdlePeriodS))) {
    run.record_gap(time_s, "nothing was recorded while the run was held", 0);
  }
}

void Channel::record_held(ActiveRun& run, const Sample& sample) {
  if (!std::isfinite(sample.voltage_v + sample.current_a) || !services_.sink.obstacle().empty()) return;
  close_unrecorded_time(run, sample.time_s);
  run.take_held_sample(sample);
}

/// False if the run is no longer running.
bool Channel::go_to_next_step(ActiveRun& run) {
  Engine& engine = run.engine;
  for (;;) {
    if (engine.phase() == Phase::between) engine.advance();
    if (const std::string failure = run.collect(); !failure.empty()) {
      pause(run, {"protocol_failed", failure, Severity::alarm});
      return false;
    }
    if (engine.phase() == Phase::active) return true;
    if (engine.phase() == Phase::finished) {
      finish(run, RunState::completed, engine.state().finish_reason);
      return false;
    }
    if (run.pause_at_step_end) {
      pause(run, {"paused", "paused by an operator at the end of a step"});
      return false;
    }
    if (!acquire(run)) {
      if (engine.phase() == Phase::between) engine.begin_wait("Wait for " + run.waiting_for, run.next_sample());
      return true;
    }
    engine.begin_step(run.next_sample());
    own_records_.urgent = true;
    if (engine.phase() != Phase::active) release(run);
  }
}

/// The chamber first and the meter second, always, so that no two runs can each hold what the other waits for.
bool Channel::acquire(ActiveRun& run) {
  const Needs needs = run.engine.needs();
  std::string obstacle;
  if (wiring_.chamber != nullptr && !run.holds_chamber) {
    obstacle = wiring_.chamber->request(name(), needs);
    run.holds_chamber = obstacle.empty();
  }
  if (obstacle.empty() && wiring_.eis != nullptr) {
    if (needs.eis_meter) {
      obstacle = wiring_.eis->request(name());
    } else if (wiring_.eis->may_be_connected_to(name())) {
      obstacle = "the EIS meter to be taken off the cell";
    }
  }
  if (obstacle != run.waiting_for) own_records_.urgent = true;
  run.waiting_for = std::move(obstacle);
  return run.waiting_for.empty();
}

/// At the end of a step. The chamber stays as it is until the run asks for its next step or steps back.
void Channel::release(ActiveRun& run) {
  run.holds_chamber = false;
  if (wiring_.eis != nullptr) wiring_.eis->release(name());
}

void Channel::drive(ActiveRun& run, const Sample& sample) {
  const SetPoint set_point = run.engine.set_point();
  if (!set_point.on()) return rest_output();
  if (Verdict fault = guard_.check_set_point(set_point)) return trip(std::move(*fault));
  const bool comes_on = !port_.applied().on();
  if (!comes_on && set_point != port_.applied() && sampled_at_s_ >= due_s_)
    services_.timing->set_points.add(services_.clock.monotonic_s() - due_s_);
  try {
    port_.drive(set_point, sample.voltage_v, guard_.limits(), lease_s());
  } catch (const DeviceError&) {
    run.last_seen.update(sample, port_.applied());
    throw;
  }
  if (comes_on) run.engine.load_started_at(run.time_s(sampled_at_s_ = services_.clock.monotonic_s()));
}

void Channel::pause(ActiveRun& run, const Event& why) {
  if (&run == current()) {
    switch_off();
    release(run);
    if (wiring_.chamber != nullptr) wiring_.chamber->step_back(name());
  }
  run.engine.interrupt("interrupted by a pause");
  run.pause_at_step_end = false;
  run.set_state(RunState::paused, why.message);
  run.log(why);
}

void Channel::finish(ActiveRun& run, RunState state, const std::string& reason) {
  const bool was_current = &run == current();
  if (was_current) {
    switch_off();
    release(run);
    if (wiring_.chamber != nullptr) wiring_.chamber->leave(name());
  }
  if (!run.unseen_because.empty()) account_for_gap(run, nullptr, services_.clock.monotonic_s());
  if (state == RunState::stopped) run.engine.abort("stopped");
  run.collect();
  run.set_state(state, reason);
  run.log({name_of(state), reason});

  const auto place = std::find_if(runs_.begin(), runs_.end(), [&](const auto& other) { return other.get() == &run; });
  const std::shared_ptr<ActiveRun> ended = *place;
  runs_.erase(place);
  publish();
  hand_over(&run);
}

void Channel::on_stop() {
  if (std::exchange(shut_down_, true)) return;
  take_commands();
  try {
    // One more sample, so that the accounts run up to the moment of switching off.
    if (is_running() && port_.applied().on()) poll();
  } catch (const DeviceError& error) {
    on_device_error(error);
  }
  switch_off();
  for (int attempt = 0; attempt < kLastAttempts && port_.may_be_on(); ++attempt) {
    try {
      port_.connect();
      link_.opened();
      switch_off();
    } catch (const DeviceError& error) {
      on_device_error(error);
    }
  }
  ActiveRun* run = current();
  if (port_.may_be_on())
    log(Event{"output_not_off", "THE OUTPUT MAY STILL BE ON, and the daemon is stopping", Severity::alarm});
  if (is_running()) {
    if (!port_.may_be_on() && run->unseen_because.empty()) run->last_seen.applied = {};
    run->log({"daemon_stopped", "the daemon is stopping; the run goes on when it starts again"});
  }
  own_records_.urgent = true;
  publish();
  hand_over(run);
}

}  // namespace cellbench
