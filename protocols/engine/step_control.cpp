// The step in progress from sample to sample: what it asks for, what it counts, and whether it has ended.
#include <algorithm>

#include "protocols/engine/engine.h"
#include "protocols/language/expression_parser.h"

namespace cellbench {
namespace {

/// Sums of intervals miss an exact deadline by rounding.
constexpr double kTimeToleranceS = 1e-6;
/// An instrument's current takes a moment to arrive, and until then it looks like the end of a taper.
constexpr double kSettlingS = 1;
/// An instrument that limits at a voltage may read this much short of it.
constexpr double kRegulationToleranceV = 0.05;
constexpr double kSlopeFilterS = 15;

double speed_during_kmh(const PowerProfile& profile, size_t index) {
  return (profile.speed_kmh[index] + profile.speed_kmh[index + 1]) / 2;
}

double time_in_pass_s(const PowerProfile& profile, double duration_s) {
  const double shifted_s = duration_s + kTimeToleranceS;
  return shifted_s - profile.duration_s() * std::floor(shifted_s / profile.duration_s());
}

}  // namespace

double Engine::capacity_ah() const {
  return known(state_.cell.capacity_ah) ? state_.cell.capacity_ah : program_->cell.rated_ah;
}

double Engine::signal(Signal which) const {
  const Sample& last = state_.last;
  const CellKnowledge& cell = state_.cell;
  const StepProgress& progress = state_.progress;
  const StepRecord& step = phase() == Phase::active ? state_.step : state_.last_step;
  switch (which) {
    case Signal::voltage:
      return last.voltage_v;
    case Signal::current:
      return last.current_a;
    case Signal::power:
      return last.voltage_v * last.current_a;
    case Signal::temperature:
      return last.temperature_c;
    case Signal::chamber_temperature:
      return last.ambient_c;
    case Signal::dvdt:
      return progress.since_on_s >= 4 * kSlopeFilterS ? (progress.smooth_v - progress.smoother_v) / kSlopeFilterS
                                                      : kUnknown;
    case Signal::time:
      return last.time_s;
    case Signal::cycle:
      return static_cast<double>(state_.cycle);
    case Signal::throughput:
      return cell.throughput_ah * kSecondsPerHour;
    case Signal::soc:
      return 1 - cell.below_full_ah / capacity_ah();
    case Signal::soh:
      return cell.capacity_ah / program_->cell.rated_ah;
    case Signal::capacity:
      return capacity_ah() * kSecondsPerHour;
    case Signal::initial_capacity:
      return cell.initial_capacity_ah * kSecondsPerHour;
    case Signal::resistance:
      return cell.resistance_ohm;
    case Signal::initial_resistance:
      return cell.initial_resistance_ohm;
    case Signal::step_time:
      return step.duration_s;
    case Signal::step_charge:
      return std::abs(step.measured.net_ah() + step.gap_ah) * kSecondsPerHour;
    case Signal::step_energy:
      return std::abs(step.measured.net_wh() + step.gap_ah * step.end_voltage_v) * kSecondsPerHour;
    case Signal::step_distance:
      return step.distance_km;
    case Signal::step_passes:
      return progress.passes;
  }
  return kUnknown;
}

size_t Engine::profile_index() const {
  const PowerProfile& profile = *instruction().step.profile;
  const std::vector<double>& edges_s = profile.time_s;
  const double at_s = time_in_pass_s(profile, state_.step.duration_s);
  for (const size_t guess : {profile_hint_, profile_hint_ + 1}) {
    if (guess + 1 < edges_s.size() && edges_s[guess] <= at_s && at_s < edges_s[guess + 1]) return profile_hint_ = guess;
  }
  const auto after = std::upper_bound(edges_s.begin() + 1, edges_s.end() - 1, at_s);
  return profile_hint_ = static_cast<size_t>(after - edges_s.begin()) - 1;
}

SetPoint Engine::set_point() const {
  if (phase() != Phase::active || !instruction().step.loaded()) return {};
  const Step& step = instruction().step;
  const StepProgress& progress = state_.progress;
  const Bounds& bounds = program_->bounds;
  const double headroom_v = kVoltageHeadroomV * program_->cell.voltage_scale();
  SetPoint point{.mode = Mode::current,
                 .value = progress.direction * progress.level,
                 .min_voltage_v = bounds.min_voltage_v,
                 .max_voltage_v = bounds.max_voltage_v,
                 .max_charge_a = bounds.max_current_a(1, step.pulse),
                 .max_discharge_a = bounds.max_current_a(-1, step.pulse)};

  if (progress.direction != 0) {
    double& bound_v = progress.direction > 0 ? point.max_voltage_v : point.min_voltage_v;
    for (size_t i = 0; i < step.ends.size(); ++i) {
      const bool ahead = step.ends[i].kind == End::Kind::voltage && step.ends[i].above == (progress.direction > 0);
      if (ahead && (bound_v - progress.thresholds[i]) * progress.direction > 0) bound_v = progress.thresholds[i];
    }
    bound_v = known(progress.hold_voltage_v) ? progress.hold_voltage_v
                                             : std::max(0.0, bound_v + progress.direction * headroom_v);
    if (step.kind != Step::Kind::profile) (progress.direction > 0 ? point.max_discharge_a : point.max_charge_a) = 0;
  }
  if (step.kind == Step::Kind::voltage || step.kind == Step::Kind::resistance) {
    point.mode = step.kind == Step::Kind::voltage ? Mode::voltage : Mode::resistance;
    point.value = progress.level;
  } else if (step.kind == Step::Kind::power || step.kind == Step::Kind::profile) {
    point.mode = Mode::power;
    if (step.profile) point.value = step.profile->power_w[profile_index()];
    point.value = std::clamp(point.value, -point.max_discharge_a * bounds.max_voltage_v,
                             point.max_charge_a * bounds.max_voltage_v);
  } else if (step.kind == Step::Kind::cycler_sweep) {
    point.value = progress.sweep.current_a(step.sweep);
    // A full cell must be allowed the sine's small overvoltage, or half of each period would be cut off.
    point.max_voltage_v += headroom_v;
  }
  return bms != nullptr ? within_bms_limits(point) : point;
}

double Engine::next_deadline_in_s() const {
  if (phase() != Phase::active) return kUnlimited;
  const Step& step = instruction().step;
  const double duration_s = state_.step.duration_s;
  double soonest_s = kUnlimited;
  for (size_t i = 0; i < step.ends.size(); ++i) {
    const double threshold = state_.progress.thresholds[i];
    if (step.ends[i].kind == End::Kind::time) soonest_s = std::min(soonest_s, threshold - duration_s);
    if (step.ends[i].kind == End::Kind::profile) {
      soonest_s = std::min(soonest_s, threshold * step.profile->duration_s() - duration_s);
    }
  }
  if (step.profile) {
    const double edge_s = step.profile->time_s[profile_index() + 1];
    soonest_s = std::min(soonest_s, edge_s - time_in_pass_s(*step.profile, duration_s) + kTimeToleranceS);
  }
  if (step.kind == Step::Kind::cycler_sweep) {
    soonest_s = std::min(soonest_s, state_.progress.sweep.next_sample_in_s(step.sweep));
  }
  return std::max(soonest_s, 0.0);
}

void Engine::account(const Sample& sample, double interval_s) {
  const Step& step = instruction().step;
  StepRecord& record = state_.step;
  StepProgress& progress = state_.progress;
  if (step.loaded() && interval_s > 0) {
    // A new set point applies from the sample before, which was still taken under the old one.
    const Sample& start = state_.load_jumped ? sample : state_.last;
    const double current_a = (start.current_a + sample.current_a) / 2;
    const double voltage_v = (start.voltage_v + sample.voltage_v) / 2;
    record.measured.add(current_a, voltage_v, interval_s);
    state_.cell.below_full_ah -= current_a * interval_s / kSecondsPerHour;
    state_.cell.throughput_ah += std::abs(current_a) * interval_s / kSecondsPerHour;

    const SetPoint point = set_point();
    const double asked_a = point.mode == Mode::power        ? point.value / voltage_v
                           : point.mode == Mode::resistance ? -voltage_v / point.value
                                                            : point.value;
    progress.asked_a = progress.direction * std::clamp(asked_a, -point.max_discharge_a, point.max_charge_a);
    if (point.mode == Mode::power && !known(progress.hold_voltage_v)) {
      const double asked_w =
          step.profile ? step.profile->power_w[profile_index()] : progress.direction * progress.level;
      const bool at_limit = asked_w > 0
                                ? current_a > 0.98 * point.max_charge_a || voltage_v > 0.998 * point.max_voltage_v
                                : -current_a > 0.98 * point.max_discharge_a;
      const double withheld_w = std::abs(asked_w) - std::abs(current_a * voltage_v);
      if (at_limit && withheld_w > 0) record.clamped_wh += withheld_w * interval_s / kSecondsPerHour;
    }
    if (known(record.distance_km)) {
      record.distance_km += speed_during_kmh(*step.profile, profile_index()) * interval_s / kSecondsPerHour;
    }
    if (step.kind == Step::Kind::cycler_sweep) progress.sweep.take(step.sweep, sample, interval_s);
  }
  record.duration_s += interval_s;
  record.end_s = sample.time_s;
  record.end_voltage_v = sample.voltage_v;
  record.max_temperature_c = std::fmax(record.max_temperature_c, sample.temperature_c);
  progress.since_on_s += interval_s;
  if (step.profile) progress.passes = record.duration_s / step.profile->duration_s();
  if (interval_s <= 0) return;
  if (!known(progress.first.voltage_v)) progress.first = sample;
  if (!known(progress.smooth_v)) progress.smooth_v = progress.smoother_v = sample.voltage_v;
  const double weight = interval_s / (kSlopeFilterS + interval_s);
  progress.smooth_v += weight * (sample.voltage_v - progress.smooth_v);
  progress.smoother_v += weight * (progress.smooth_v - progress.smoother_v);
}

bool Engine::voltage_reached(double threshold_v, bool above, bool at_start) const {
  const StepProgress& progress = state_.progress;
  const Sample& last = state_.last;
  const double side = above ? 1 : -1;
  const double beyond_v = (last.voltage_v - threshold_v) * side;
  const bool constant_current = instruction().step.level.dimension == dim::current;
  if (at_start) {
    // A stronger load in the step before may be all that holds the voltage there.
    const double asked_a = constant_current && progress.direction * side > 0 ? progress.level : 0;
    return beyond_v >= 0 && last.current_a * side <= asked_a * 1.02 + 0.005 * program_->cell.rated_ah;
  }
  if (beyond_v >= 0) return true;
  // The instrument has gone into voltage limit although our reading is a little short.
  return !known(progress.hold_voltage_v) && progress.direction * side > 0 &&
         progress.since_on_s > 2 * kSettlingS + program_->response_s &&
         beyond_v >= -kRegulationToleranceV * program_->cell.voltage_scale() &&
         std::abs(last.current_a) < 0.5 * progress.asked_a;
}

bool Engine::has_fired(const End& end, double threshold, bool at_start) {
  const StepProgress& progress = state_.progress;
  const auto passed = [&](double value) { return end.above ? value >= threshold : value <= threshold; };
  switch (end.kind) {
    case End::Kind::time:
      return state_.step.duration_s + kTimeToleranceS >= threshold;
    case End::Kind::profile:
      return state_.step.duration_s + kTimeToleranceS >= threshold * instruction().step.profile->duration_s();
    case End::Kind::voltage:
      return voltage_reached(threshold, end.above, at_start);
    case End::Kind::charge:
      return passed(signal(Signal::step_charge));
    case End::Kind::energy:
      return passed(signal(Signal::step_energy));
    case End::Kind::soc:
      if (&end == instruction().step.ends.data() && instruction().step.kind == Step::Kind::to_soc) {
        return (soc() - threshold) * progress.direction >= (at_start ? -1e-3 : 0);
      }
      return passed(soc());
    case End::Kind::temperature:
      return passed(state_.last.temperature_c);
    case End::Kind::dvdt:
      return passed(std::abs(signal(Signal::dvdt)));
    case End::Kind::condition: {
      // Before the load is on, the readings that it will change say nothing about it.
      const bool was_loaded = std::abs(state_.last.current_a) > 0.005 * program_->cell.rated_ah;
      const auto follows_load = [&](const Expression& e) {
        return e.is(Signal::current) || e.is(Signal::power) || (was_loaded && e.is(Signal::voltage));
      };
      return !(at_start && end.threshold.contains(follows_load)) && end.threshold.evaluate(*this) > 0;
    }
    case End::Kind::current:
      break;
  }
  if (at_start || progress.since_on_s + kTimeToleranceS < kSettlingS + program_->response_s) return false;
  const Step& step = instruction().step;
  if (!end.above && (known(progress.hold_voltage_v) || step.kind == Step::Kind::to_soc)) {
    // A taper ends at the voltage that is held, or past it; a current missing short of it is no taper.
    const double short_v = progress.direction == 0
                               ? std::abs(progress.hold_voltage_v - state_.last.voltage_v)
                               : (progress.hold_voltage_v - state_.last.voltage_v) * progress.direction;
    if (!(short_v <= kRegulationToleranceV * program_->cell.voltage_scale())) return false;
  }
  return passed(std::abs(state_.last.current_a));
}

const char* Engine::fired_end(bool at_start) {
  const Step& step = instruction().step;
  const StepProgress& progress = state_.progress;
  for (size_t i = 0; i < step.ends.size(); ++i) {
    if (has_fired(step.ends[i], progress.thresholds[i], at_start)) {
      return end_names()[static_cast<size_t>(step.ends[i].kind)].c_str();
    }
  }
  if (step.kind == Step::Kind::cycler_sweep && progress.sweep.done(step.sweep)) return "sweep";
  if (const char* end = bms != nullptr ? fired_pack_end(at_start) : nullptr) return end;
  if (progress.direction == 0 || known(progress.hold_voltage_v)) return nullptr;
  const bool charging = progress.direction > 0;
  const double limit_v = charging ? program_->bounds.max_voltage_v : program_->bounds.min_voltage_v;
  return voltage_reached(limit_v, charging, at_start) ? "voltage_limit" : nullptr;
}

}  // namespace cellbench
