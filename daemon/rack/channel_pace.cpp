// When a channel reads its cycler, and the samples that the cycler logs in between.
#include <algorithm>

#include "daemon/rack/channel.h"

namespace cellbench {
namespace {

constexpr double kDryRunRestPeriodS = 20;
constexpr double kShortestWatchdogS = 5;
/// The guard sees a logged sample at most this long after it was taken.
constexpr double kLongestLogTurnS = 0.1;

}  // namespace

double Channel::lease_s() const { return std::max(kShortestWatchdogS, 5 * wiring_.config.sample_period_s); }

double Channel::standard_period_s() const {
  const CyclerInfo& info = port_.info();
  return std::max(std::min(wiring_.config.sample_period_s, info.max_sample_period_s), info.min_sample_period_s);
}

double Channel::sample_period_s() const {
  const double standard_s = standard_period_s();
  if (!is_running()) return std::max(standard_s, std::min(kIdlePeriodS, port_.info().max_sample_period_s));
  const Engine& engine = runs_.front()->engine;
  const Step& step = engine.instruction().step;
  if (services_.dry_run) {
    const bool only_time = step.ends.size() == 1 && step.ends[0].kind == End::Kind::time;
    return engine.phase() != Engine::Phase::active || (!step.loaded() && only_time) ? kDryRunRestPeriodS : standard_s;
  }
  if (engine.phase() != Engine::Phase::active) return standard_s;
  // A whole number of samples to each record, so that records are evenly spaced.
  const double record_s = step.recording.period_s;
  const double fastest_s = port_.info().min_sample_period_s;
  const double samples = std::min(std::ceil(record_s / standard_s - 1e-9), std::floor(record_s / fastest_s + 1e-9));
  return std::max(record_s / std::max(samples, 1.0), fastest_s);
}

bool Channel::is_in_step() const {
  return is_running() && current()->engine.phase() == Engine::Phase::active && current()->engine.state().contiguous;
}

/// Counted from the step's own time rather than from the last wake, so lateness never adds up.
double Channel::rest_of_period_s(double period_s) const {
  return period_s + kSameMomentS - std::fmod(current()->engine.state().step.duration_s + kSameMomentS, period_s);
}

double Channel::next_wake_s(double now_s) const {
  if (!link_.connected()) return std::min(link_.next_try_s(), now_s + kIdlePeriodS);
  double period_s = sample_period_s();
  if (!is_in_step()) return now_s + period_s;
  if (port_.is_logging()) period_s *= std::floor(std::min(standard_period_s(), kLongestLogTurnS) / period_s + 1e-9);
  const double wait_s = std::min(rest_of_period_s(period_s), current()->engine.next_deadline_in_s());
  return sampled_at_s_ + std::max(wait_s, port_.info().min_sample_period_s / 4);
}

/// No PC can be relied on to wake every few milliseconds for months, so a cycler that can log does the fast sampling.
void Channel::plan_log() {
  if (!port_.info().has_log) return;
  const double period_s = sample_period_s();
  const bool is_fast = 2 * period_s <= std::min(standard_period_s(), kLongestLogTurnS) + 1e-9;
  // A sweep changes its set point with every other sample.
  if (!is_fast || !is_in_step() || current()->recovery || metering_.is_used() ||
      current()->engine.instruction().step.kind == Step::Kind::cycler_sweep) {
    return port_.end_log();
  }
  port_.keep_log(sampled_at_s_ + rest_of_period_s(period_s), period_s);
}

/// Judges and records what was logged before `latest`, whose temperatures those samples share.
Verdict Channel::take_logged(const Sample& latest) {
  if (!port_.is_logging()) return std::nullopt;
  const std::vector<MeterValue> values = port_.take_log(latest.time_s - kSameMomentS);
  if (!is_in_step() || current()->recovery) return std::nullopt;
  ActiveRun& run = *current();
  Verdict first_fault;
  for (const MeterValue& value : values) {
    Sample sample{value.time_s, value.voltage_v, value.current_a, latest.temperature_c, latest.ambient_c};
    if (!first_fault && (first_fault = guard_.check_electrical(sample)))
      recent_.insert(std::ranges::upper_bound(recent_, sample.time_s, {}, &Sample::time_s), sample);
    sample.time_s = run.time_s(sample.time_s);
    if (sample.time_s <= run.engine.state().last.time_s || !std::isfinite(sample.voltage_v + sample.current_a))
      continue;
    run.take_sample(sample, /*is_latest=*/false);
    ++readings_;
  }
  return first_fault;
}

}  // namespace cellbench
