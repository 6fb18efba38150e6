// What a channel learns from instruments other than its cycler, and the times when it cannot see its cell.
#include <fmt/format.h>

#include "daemon/rack/channel.h"

namespace cellbench {
namespace {

/// For contactors to close after a precharge, and for the slowest of a BMS's frames to come round.
constexpr double kLongestWaitForSightS = 30;
constexpr double kBmsAnswerS = 3;
constexpr double kLongestWithheldS = 1800;
constexpr double kCellPeriodsPerSignalPeriod = 6;

}  // namespace

Sample Channel::sample_from(const CyclerReading& reading, double now_s) {
  Sample sample{now_s, reading.voltage_v, reading.current_a, reading.temperature_c};
  if (wiring_.chamber != nullptr) sample.ambient_c = wiring_.chamber->air_c(now_s);
  const bool has_sensor = wiring_.sensor != nullptr || port_.info().has_temperature;
  // With no sensor on the cell, the chamber's air is the only temperature that the limits have.
  sensor_is_silent_ = !has_temperature() && wiring_.chamber != nullptr && !known(sample.ambient_c);
  if (wiring_.sensor != nullptr) {
    const std::optional<double> temperature_c = wiring_.sensor->temperature_c(now_s);
    sample.temperature_c = temperature_c.value_or(kUnknown);
    sensor_is_silent_ = !temperature_c;
  }
  temperature_is_invalid_ = has_sensor && !sensor_is_silent_ && !std::isfinite(sample.temperature_c);
  if (wiring_.bms != nullptr) {
    bms_ = wiring_.bms->take(now_s);
    // While its sensors are still coming in one by one, their maximum would seem to leap.
    if (!has_sensor && bms_.silence.empty()) sample.temperature_c = bms_.max_temperature_c;
    // Behind open contactors the cycler measures its own terminals.
    if (!bms_.contactors_closed) sample.voltage_v = kUnknown;
    if (std::exchange(bms_warning_, bms_.warning) != bms_.warning && !bms_.warning.empty()) {
      log(Event{"bms_warning", "the BMS warns: " + bms_.warning, Severity::warning});
    }
  }
  remember(sample);
  return sample;
}

bool Channel::has_temperature() const {
  return wiring_.sensor != nullptr || port_.info().has_temperature ||
         (wiring_.bms != nullptr && known(wiring_.bms->shape().max_temperature_c));
}

std::vector<Sample> Channel::take_metered(const Sample& from_cycler) {
  if (!metering_.is_used()) return {};
  for (MeterFeed* feed :
       {wiring_.voltage_feed, wiring_.current_feed != wiring_.voltage_feed ? wiring_.current_feed : nullptr}) {
    if (feed == nullptr) continue;
    const std::vector<MeterValue> values = feed->take();
    if (feed == wiring_.voltage_feed) metering_.add_voltages(values);
    if (feed == wiring_.current_feed) metering_.add_currents(values);
  }
  std::vector<Sample> samples = metering_.take(from_cycler);
  if (!samples.empty()) {
    recent_.back().voltage_v = samples.back().voltage_v;
    recent_.back().current_a = samples.back().current_a;
  }
  return samples;
}

Verdict Channel::obstacle_to_sight(const Sample& sample) const {
  if (!bms_.silence.empty()) return Fault{"bms_silent", "the BMS is silent: " + bms_.silence};
  if (!bms_.contactors_closed) return Fault{"contactors_open", "the BMS has its contactors open"};
  // Contactors that are reported closed may be about to open, if the last that the BMS heard was to let go.
  if (wiring_.bms != nullptr && !in_sight_ &&
      !(sample.time_s - demanded_since_s_ >= kBmsAnswerS && sample.time_s <= demand_until_s_)) {
    return Fault{"contactors_open", "the BMS has yet to answer the request for its pack"};
  }
  if (const char* quantity = metering_.silent(sample.time_s)) {
    return Fault{"meter_silent", fmt::format("the meter gives no {}", quantity)};
  }
  if (!port_.info().reads_voltage_when_off && !port_.applied().on() && !known(sample.voltage_v)) {
    return Fault{"no_voltage", "the cycler gives no voltage"};
  }
  return std::nullopt;
}

/// What was in sight and is lost is a fault at once. What has yet to come into sight, with the output off, is waited
/// for.
Verdict Channel::watch_sight(ActiveRun& run, double now_s) {
  if (!obstacle_) {
    if (known(std::exchange(hidden_since_s_, kUnknown))) {
      run.waiting_for.clear();
      guard_.note_gap(0);
      close_unrecorded_time(run, run.time_s(now_s));
    }
    in_sight_ = true;
    return std::nullopt;
  }
  // Its voltage goes whenever we open the cycler's own relay.
  const bool by_our_doing = obstacle_->code == "no_voltage";
  if ((in_sight_ && !by_our_doing) || port_.applied().on()) return obstacle_;
  if (run.engine.state().step.number == 0 && !run.recovery) run.restart_clock(metered_until_s_ = now_s);
  if (!known(hidden_since_s_) || is_sweeping(run)) hidden_since_s_ = now_s;
  if (!is_sweeping(run)) run.waiting_for = "the cell to come into sight: " + obstacle_->message;
  return now_s - hidden_since_s_ > kLongestWaitForSightS ? obstacle_ : std::nullopt;
}

Verdict Channel::judge_inputs(const Sample& from_cycler, const std::vector<Sample>& metered) {
  PackGuard& pack = pack_guard_.value();
  for (const Sample& sample : metered) {
    if (Verdict fault = guard_.check_electrical(sample)) return fault;
  }
  if (!metered.empty()) {
    if (Verdict fault = pack.check_meter(metered.back(), from_cycler, port_.info())) return fault;
  }
  // A simulated cell is not the one that a real BMS is looking at.
  return wiring_.bms != nullptr && !wiring_.simulated ? pack.check_agreement(bms_, from_cycler, port_.info())
                                                      : std::nullopt;
}

void Channel::tell_bms(double now_s) {
  if (wiring_.bms == nullptr) return;
  if (!is_running()) {
    wiring_.bms->demand(demand_ = BmsDemand::idle, demand_until_s_ = -kUnlimited);
  } else if (link_.connected()) {
    // A rest keeps what the step before asked for, so that contactors are not worked needlessly.
    const Engine& engine = current()->engine;
    const bool is_active = engine.phase() == Engine::Phase::active;
    const int direction = is_active ? engine.load_direction() : 0;
    if (now_s > demand_until_s_) demanded_since_s_ = now_s;
    if (direction > 0) demand_ = BmsDemand::charge;
    if (direction < 0 || demand_ == BmsDemand::idle) demand_ = BmsDemand::discharge;
    wiring_.bms->demand(
        demand_, demand_until_s_ = now_s + std::max(lease_s(), 2 * sample_period_s()) + port_.info().longest_turn_s);
  }
}

void Channel::watch_withholding(ActiveRun& run, double time_s) {
  if (!run.engine.is_withheld_by_bms()) {
    if (known(std::exchange(run.withheld_since_s, kUnknown)))
      run.log({"bms_allows", "the BMS no longer holds the step back"});
  } else if (!known(run.withheld_since_s)) {
    run.withheld_since_s = time_s;
    run.log({"bms_withholds",
             "the BMS allows no current, although the pack is neither full nor empty; the step waits at 0 A",
             Severity::warning});
  } else if (time_s - run.withheld_since_s > kLongestWithheldS) {
    run.withheld_since_s = kUnknown;
    pause(run, {"paused_by_bms", "the BMS has allowed no current for half an hour", Severity::alarm});
  }
}

NamedValues Channel::signal_values() const {
  NamedValues values = wiring_.bms != nullptr ? bms_values(wiring_.bms->shape(), bms_) : NamedValues{};
  for (const auto& [signal, sensor] : wiring_.auxiliary) {
    values.emplace_back(signal, sensor->temperature_c(sampled_at_s_).value_or(kUnknown));
  }
  return values;
}

NamedValues Channel::cell_values() const {
  return wiring_.bms != nullptr ? bms_cell_values(wiring_.bms->shape(), bms_) : NamedValues{};
}

double Channel::outside_signal(int64_t run_id, const std::string& signal) const {
  if (signal.starts_with("estimate."))
    return services_.outside_signal ? services_.outside_signal(run_id, signal) : kUnknown;
  for (const auto list : {&Channel::signal_values, &Channel::cell_values}) {
    for (const auto& [known_signal, value] : (this->*list)()) {
      if (known_signal == signal) return value;
    }
  }
  return kUnknown;
}

void Channel::record_signals(ActiveRun& run, double time_s, bool at_once) {
  if ((wiring_.bms == nullptr && wiring_.auxiliary.empty()) || !services_.sink.obstacle().empty()) return;
  const EngineState& state = run.engine.state();
  // A step that no run has makes the record count as news.
  const int64_t step = at_once ? -state.step.number - 2 : state.step.number;
  const double period_s = wiring_.config.signal_period_s;
  if (run.signals.is_due(time_s, period_s, step)) run.record(run.signals.record(time_s, step, signal_values()));
  if (run.cell_signals.is_due(time_s, kCellPeriodsPerSignalPeriod * period_s, step)) {
    run.record(run.cell_signals.record(time_s, step, cell_values()));
  }
  if (const auto estimate = run.bms_health.estimate(time_s, bms_.soh_pct, run.engine.program().cell.rated_ah, state)) {
    run.record(*estimate);
  }
}

}  // namespace cellbench
