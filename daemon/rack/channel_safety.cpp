// The one path to the safe state, and the way back from a time out of sight.
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/rack/channel.h"

namespace cellbench {
namespace {

constexpr size_t kRecentSamples = 50;
constexpr double kAftermathS = 10;
constexpr int kMostFailedResumes = 10;
constexpr double kLongestStartUpS = 60;
/// After a longer outage, air that is at its target says nothing of where it has been.
constexpr double kBriefOutageS = 600;

/// With the fault at time 0.
std::string samples_around(const std::deque<Sample>& samples, double fault_at_s, const Fault& fault) {
  Json list = Json::array();
  for (Sample sample : samples) {
    sample.time_s -= fault_at_s;
    list.push_back(sample);
  }
  return to_text({{"code", fault.code}, {"samples", list}});
}

}  // namespace

void Channel::remember(const Sample& sample) {
  while (recent_.size() >= kRecentSamples) recent_.pop_front();
  recent_.push_back(sample);
  if (fault_ && sample.time_s - fault_at_s_ >= kAftermathS) {
    log(Event{"fault_aftermath", "the samples from before and after the fault are kept with this event", Severity::info,
              samples_around(recent_, fault_at_s_, *fault_)});
    fault_at_s_ = kUnknown;
  }
}

Verdict Channel::check_always(const Sample& sample) {
  Verdict fault = guard_.check_always(sample, port_.applied(), port_.info());
  const bool rises = fault && fault->code == "temperature_rise";
  if (rises && (current() == nullptr || !current()->started)) {
    // Fingers on the sensor do this whenever a cell is changed, which must not stop the neighbours.
    if (!alarmed_about_rise_) log(Event{"idle_temperature_rise", fault->message, Severity::alarm});
    fault.reset();
  }
  alarmed_about_rise_ = rises;
  if (fault || wiring_.bms == nullptr || !pack_guard_) return fault;
  return is_running() ? pack_guard_->check_cells(bms_) : pack_guard_->check_heat(bms_);
}

/// With the cycler out of reach, the output may be on, and other instruments may still see the cell.
void Channel::watch_without_cycler(double now_s) {
  if (wiring_.sensor == nullptr && wiring_.chamber == nullptr && wiring_.bms == nullptr) return;
  if (Verdict fault = check_always(sample_from({}, now_s))) trip(std::move(*fault));
}

Verdict Channel::judge(const Sample& sample, const std::vector<Sample>& metered, const CyclerReading& reading) {
  const SetPoint& applied = port_.applied();
  if (Verdict fault = check_always(sample)) return fault;
  if (!is_running()) return std::nullopt;
  ActiveRun& run = *current();
  if (Verdict fault = watch_sight(run, sample.time_s); fault || obstacle_) return fault;
  if (temperature_is_invalid_)
    return Fault{"invalid_reading", fmt::format("the cell's temperature reads {}", sample.temperature_c)};
  const bool dropped = applied.on() && !reading.output_on;
  // Some cyclers read no voltage once their output has dropped, and that is not the cause.
  if (!dropped || known(sample.voltage_v)) {
    if (Verdict fault = guard_.check_running(sample, applied, port_.info(), run.engine.state().step.duration_s))
      return fault;
  }
  // An alarm from before an operator resumed the run is acknowledged when the output next comes on.
  if (!reading.alarm.empty() && (applied.on() || run.recovery)) {
    return Fault{"instrument_alarm", "the cycler reports: " + reading.alarm};
  }
  if (dropped) return Fault{"output_dropped", "the cycler switched its output off by itself"};
  return judge_inputs(sample, metered);
}

void Channel::trip(Fault fault) {
  // Before anything that could fail or take time.
  if (!fault_) port_.doubt_output();
  switch_off();

  const bool escalates = fault.stops_chamber && !(fault_ && fault_->stops_chamber);
  if (fault_ && !escalates) {
    if (fault.code == "current_while_off" && !std::exchange(alarmed_about_current_, true)) {
      log(Event{"further_fault", fault.message, Severity::alarm});
    }
    return;
  }
  if (escalates && wiring_.chamber != nullptr) {
    wiring_.chamber->stop(name());
    // An emergency stop comes to each channel by itself, and must be the cause that each records.
    if (fault.code != kEmergencyStop) {
      wiring_.chamber->stop_all_channels(
          {"neighbour_fault", fmt::format("{}, in the same chamber: {}", name(), fault.message)});
    }
  }
  own_records_.urgent = state_changed_ = true;
  if (fault_) {
    // The first cause stays the one on record.
    fault_->stops_chamber = true;
    return log(Event{"further_fault", fault.message, Severity::alarm});
  }
  fault.utc_s = services_.clock.utc_s();
  fault_at_s_ = services_.clock.monotonic_s();
  fault_ = fault;
  log(Event{"fault", fault.message, Severity::alarm, samples_around(recent_, fault_at_s_, fault)});

  ActiveRun* run = current();
  if (run == nullptr || !run->started) return;
  record_signals(*run, run->time_s(fault_at_s_), /*at_once=*/true);
  release(*run);
  run->engine.interrupt("interrupted by a fault");
  run->set_state(RunState::faulted, fault.message);
  const double chamber_c = run->engine.handle_fault();
  run->collect();
  if (wiring_.chamber == nullptr) return;
  wiring_.chamber->step_back(name());
  if (known(chamber_c) && !fault.stops_chamber) wiring_.chamber->suggest(chamber_c);
}

/// Never throws. If the output cannot be shown to be off, people are told, and every later sample tries again.
void Channel::switch_off() {
  port_.want_off();
  if (!link_.connected()) return;
  try {
    port_.switch_off();
    if (std::exchange(alarmed_about_output_, false)) log(Event{"output_off", "the output is now verified to be off"});
  } catch (const std::exception& error) {
    const auto* device_error = dynamic_cast<const DeviceError*>(&error);
    if (device_error != nullptr && device_error->kind != DeviceError::Kind::refused)
      return on_device_error(*device_error);
    if (std::exchange(alarmed_about_output_, true)) return;
    log(Event{"output_not_off", fmt::format("THE OUTPUT MAY STILL BE ON: {}. Still trying", error.what()),
              Severity::alarm});
    trip({"output_not_off", fmt::format("the output could not be switched off: {}", error.what())});
  }
}

void Channel::on_device_error(const DeviceError& error) {
  if (error.kind == DeviceError::Kind::refused && link_.connected() && failed_reads_ == 0) {
    return trip({"instrument_refused", error.what()});
  }
  port_.want_off();
  ActiveRun* run = current();
  if (run != nullptr && error.kind == DeviceError::Kind::not_ready && run->failed_resumes > 0) {
    // An instrument that is still starting up says so many times over. For a while, that is no failed attempt.
    const double now_s = services_.clock.monotonic_s();
    if (!known(run->not_ready_since_s)) run->not_ready_since_s = now_s;
    if (now_s - run->not_ready_since_s < kLongestStartUpS) --run->failed_resumes;
  }
  const bool was_on = run != nullptr && run->last_seen.applied.on();
  const double watchdog_s = was_on ? run->last_seen.watchdog_s : 0;
  const std::string consequence = !port_.may_be_on() ? "Its output was not on when last seen"
                                  : watchdog_s > 0
                                      ? fmt::format("Its watchdog should have switched it off after {:g} s", watchdog_s)
                                      : "ITS OUTPUT MAY BE ON, and no watchdog is known to switch it off";
  log(link_.failed(services_.clock.monotonic_s(), error.what(), consequence));
  if (run != nullptr) run->lose_sight("the cycler did not answer");
  own_records_.urgent = true;
}

void Channel::account_for_gap(ActiveRun& run, const CyclerReading* found, double now_s) {
  const std::string cause = std::exchange(run.unseen_because, {});
  const double duration_s = run.time_s(now_s) - run.last_seen.sample.time_s;
  // Nothing feeds a watchdog through a reboot, so it bounds the time under load whatever the wall clock says.
  const bool bounded = std::exchange(run.timed_by_wall_clock, false) && run.last_seen.watchdog_s > 0;
  const double loaded_s = bounded ? std::min(duration_s, run.last_seen.watchdog_s) : duration_s;
  const double estimated_ah = estimate_gap_ah(run.last_seen, found, loaded_s, run.engine.program().cell);
  guard_.note_gap(estimated_ah);
  if (found != nullptr) {
    // If switching off now fails, the next gap starts here.
    const SetPoint held =
        run.last_seen.applied.on() ? run.last_seen.applied : SetPoint{Mode::current, found->current_a};
    run.last_seen.update({run.time_s(now_s), found->voltage_v, found->current_a}, found->output_on ? held : SetPoint{});
  }
  if (!run.recovery && estimated_ah == 0) return;
  run.engine.note_gap(duration_s, estimated_ah, /*counts_as_rest=*/run.recovery && !run.recovery->length_is_unknown);
  run.record_gap(run.time_s(now_s), cause, estimated_ah);
  if (run.recovery) run.recovery->gap_ah += estimated_ah;
  if (wiring_.eis != nullptr) wiring_.eis->release(name());
  run.log({"gap",
           fmt::format("{} for {}; an estimated {:.4g} Ah flowed meanwhile", cause, describe_duration(duration_s),
                       estimated_ah),
           Severity::warning});
}

void Channel::watch_outage(ActiveRun& run, double now_s) {
  if (!run.recovery) run.lose_sight("the cycler did not answer");
  const Recovery& recovery = run.recovery.value();
  run.waiting_for = link_.connected() ? "the temperature reading to come back" : "the cycler to answer";
  const double outage_s = run.time_s(now_s) - recovery.before.sample.time_s;
  if (recovery.length_is_unknown) {
    pause(run, {"not_resumed", "the clock went backwards over a restart, so the length of the outage is not known",
                Severity::alarm});
  } else if (outage_s > services_.recovery.max_outage_s) {
    pause(run, {"not_resumed",
                fmt::format("{} for {}, longer than the {} allowed", recovery.cause, describe_duration(outage_s),
                            describe_duration(services_.recovery.max_outage_s)),
                Severity::alarm});
  }
}

bool Channel::may_resume(ActiveRun& run, const Sample& sample) {
  if (sensor_is_silent_ && run.recovery) run.recovery->back_at_s = kUnknown;
  if (run.recovery && !known(run.recovery->back_at_s)) watch_outage(run, sampled_at_s_);
  if (!run.recovery || sensor_is_silent_) return false;
  Recovery& recovery = *run.recovery;
  const auto refuse = [&](const std::string& why) {
    pause(run, {"not_resumed", why, Severity::alarm});
    return false;
  };
  if (!known(recovery.back_at_s)) recovery.back_at_s = sample.time_s;
  if (port_.info().serial != recovery.before.serial) {
    return refuse(
        fmt::format("the cycler's serial number was {} and is now {}", recovery.before.serial, port_.info().serial));
  }
  const std::string doubt = doubt_about_cell(recovery.before, sample, recovery.gap_ah, run.engine.program().cell);
  if (!doubt.empty()) return refuse(doubt);

  const Needs needs = run.engine.needs();
  if (run.holds_chamber && known(needs.chamber_c)) {
    const double steady_s = wiring_.chamber->steady_s(sampled_at_s_);
    if (steady_s < 0 && sample.time_s - recovery.back_at_s > services_.recovery.max_chamber_wait_s) {
      return refuse(fmt::format("the chamber did not come back to {:g} °C", needs.chamber_c));
    }
    run.waiting_for = fmt::format("the chamber to be back at {:g} °C and the cell to soak", needs.chamber_c);
    const bool was_brief = recovery.back_at_s - recovery.before.sample.time_s <= kBriefOutageS;
    const double soaked_s = was_brief ? steady_s : std::min(steady_s, sample.time_s - recovery.back_at_s);
    if (soaked_s < needs.settled_s) return false;
  }
  if (run.engine.set_point().on() && ++run.failed_resumes > kMostFailedResumes) {
    return refuse("the cycler answers, but fails each time that its output is to come on");
  }
  run.log(
      {"recovered", "the run goes on by itself: the cell, the chamber and the length of the outage are as expected"});
  run.recovery.reset();
  run.waiting_for.clear();
  return true;
}

}  // namespace cellbench
