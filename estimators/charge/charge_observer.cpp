// Nothing here may depend on a discharge, or on a sample beyond the window: a file without them gives the same traces.
#include "estimators/charge/charge_observer.h"

#include "core/json.h"
#include "estimators/learned/float_text.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

constexpr double kOpeningCRate = 0.02;
constexpr double kIdleCRate = 0.005;
/// Testers log a few samples in a charge step before its current flows.
constexpr double kLongestLeadS = 90;
constexpr double kLongestPauseS = 1800;
/// A charge that resumes this much lower has had a discharge in between.
constexpr double kResumedVoltageRatio = 0.97;
constexpr double kLongestRestsS = 600;
constexpr size_t kFewestPoints = 10;
/// Less at constant current is a top-up, a pulse or braking.
constexpr double kLeastCharge = 0.02;
constexpr double kShortestS = 120;
constexpr size_t kRememberedIntervals = 5;
constexpr double kUnseenShare = 0.04;
constexpr double kTaperedCRate = 0.06;

/// Follows the current from the start of a charge, until it leaves its first level for good.
struct CurrentWatch {
  static constexpr double kSettlingS = 60;
  static constexpr double kTolerance = 0.03;
  static constexpr int kStraysThatEnd = 3;

  double level = kUnknown;
  int strays = 0;

  bool holds(double time_s, double c_rate) {
    if (time_s <= kSettlingS || !known(level)) level = c_rate;
    strays = std::abs(c_rate - level) <= kTolerance * level ? 0 : strays + 1;
    return strays == 0;
  }
  bool has_ended() const { return strays >= kStraysThatEnd; }
};
CELLBENCH_JSON(CurrentWatch, level, strays)

struct ChargePoint {
  float time_s;
  float voltage_v;
  float c_rate;
  float temperature_c;
};

struct OpenCharge {
  bool open = false;
  bool window_is_over = false;
  int64_t cycle = 0;
  double origin_s = 0;
  double last_s = 0;  ///< Of the latest charging sample, in the window or not.
  double last_v = 0;
  double last_kept_s = 0;
  double interval_s = kLongestPauseS;
  bool resting = false;
  double rested_s = 0;
  double spacing_s = 4;
  CurrentWatch watch;
  std::string flaw;
};
CELLBENCH_JSON(OpenCharge, open, window_is_over, cycle, origin_s, last_s, last_v, last_kept_s, interval_s, resting,
               rested_s, spacing_s, watch, flaw)

struct ChargeState {
  int64_t cycle = 0;
  bool in_profile = false;
  double step_start_s = kUnknown;
  int64_t previous_cycle = 0;
  double previous_origin_s = kUnknown;
  std::vector<double> intervals_s;
  OpenCharge charge;
};
CELLBENCH_JSON(ChargeState, cycle, in_profile, step_start_s, previous_cycle, previous_origin_s, intervals_s, charge)

class ChargeObserver final : public Observer {
 public:
  ChargeObserver(double window_s, const EstimatorSetup& setup, ChargeReducer reduce)
      : window_s_(window_s), rated_ah_(setup.rated_ah), series_count_(setup.series_count), reduce_(std::move(reduce)) {}

  void begin_step(const StepContext& step, Observations& out) override {
    if (step.cycle != state_.cycle || !step.load.empty()) flush(out);
    state_.cycle = step.cycle;
    state_.in_profile = !step.load.empty();
    state_.step_start_s = kUnknown;
  }

  void observe(std::span<const Sample> samples, Observations& out) override {
    if (state_.in_profile || samples.empty()) return;
    if (!known(state_.step_start_s)) state_.step_start_s = samples[0].time_s;
    for (const Sample& sample : samples) take(sample, out);
  }

  void end_step(bool whole, Observations& /*out*/) override {
    if (!whole && !state_.charge.resting) state_.charge.flaw = "the charge was cut short";
  }

  void flush(Observations& out) override {
    if (!state_.charge.open) return;
    close_window(out);
    state_.charge = {};
  }

  Json save() const override {
    Json saved = state_;
    std::vector<float> flat;
    for (const ChargePoint& p : points_) flat.insert(flat.end(), {p.time_s, p.voltage_v, p.c_rate, p.temperature_c});
    saved["points"] = floats_to_text(flat);
    return saved;
  }

  void restore(const Json& saved) override {
    saved.get_to(state_);
    const std::vector<float> flat = floats_from_text(saved.at("points"));
    points_.clear();
    for (size_t i = 0; i + 3 < flat.size(); i += 4) points_.push_back({flat[i], flat[i + 1], flat[i + 2], flat[i + 3]});
  }

 private:
  void take(const Sample& sample, Observations& out) {
    OpenCharge& charge = state_.charge;
    const double c_rate = sample.current_a / rated_ah_;
    if (!known(c_rate) || !known(sample.voltage_v)) return;
    const bool charges = c_rate > kIdleCRate;
    if (charge.open) {
      const double pause_s = sample.time_s - charge.last_s;
      const bool fell = charges && pause_s > kLongestLeadS && sample.voltage_v < kResumedVoltageRatio * charge.last_v;
      if (c_rate < -kOpeningCRate || pause_s > kLongestPauseS || fell) flush(out);
    }
    if (!charge.open) {
      if (c_rate <= kOpeningCRate) return;
      const bool from_step = sample.time_s - state_.step_start_s <= kLongestLeadS;
      charge = {.open = true,
                .cycle = state_.cycle,
                .origin_s = from_step ? state_.step_start_s : sample.time_s,
                .last_s = sample.time_s};
    }
    if (sample.time_s - charge.origin_s >= window_s_ || (!charges && !known(window_s_))) close_window(out);
    if (charges && !charge.window_is_over) add(sample, c_rate, out);
    charge.resting = !charges;
    if (!charges) return;
    charge.last_s = sample.time_s;
    charge.last_v = sample.voltage_v;
  }

  void add(const Sample& sample, double c_rate, Observations& out) {
    OpenCharge& charge = state_.charge;
    const double interval_s = sample.time_s - charge.last_s;
    if (charge.resting) {
      charge.rested_s += interval_s;
      if (charge.rested_s > kLongestRestsS) charge.flaw = "the charge was interrupted";
    } else if (interval_s > 0) {
      // Only at constant current: some testers log a tapering current when it has changed enough.
      const bool is_gap = interval_s > std::max(kShortestS, 20 * charge.interval_s) && !charge.watch.has_ended();
      if (is_gap) charge.flaw = "samples are missing from the charge";
      charge.interval_s = interval_s;
    }
    const double time_s = sample.time_s - charge.origin_s - charge.rested_s;
    const bool constant = !charge.watch.has_ended() && charge.watch.holds(time_s, c_rate);
    if (!known(window_s_) && !constant) {
      if (charge.watch.has_ended()) close_window(out);
      return;
    }
    keep({static_cast<float>(time_s), static_cast<float>(sample.voltage_v / series_count_), static_cast<float>(c_rate),
          static_cast<float>(sample.temperature_c)});
    charge.last_kept_s = sample.time_s;
  }

  /// The latest point always stands last, and is replaced until it is far enough from the one before.
  void keep(const ChargePoint& point) {
    const size_t count = points_.size();
    if (count > 0 && point.time_s <= points_.back().time_s) return;
    if (count > 1 && points_[count - 1].time_s - points_[count - 2].time_s < state_.charge.spacing_s) {
      points_.back() = point;
      return;
    }
    if (count == ChargeTrace::kMostPoints) {
      for (size_t i = 0; 2 * i < count; ++i) points_[i] = points_[2 * i];
      points_.resize(count / 2);
      state_.charge.spacing_s *= 2;
    }
    points_.push_back(point);
  }

  void close_window(Observations& out) {
    OpenCharge& charge = state_.charge;
    if (std::exchange(charge.window_is_over, true)) return;
    ChargeTrace trace{.window_s = window_s_};
    for (const ChargePoint& point : std::exchange(points_, {})) {
      trace.time_s.push_back(point.time_s);
      trace.voltage_v.push_back(point.voltage_v);
      trace.c_rate.push_back(point.c_rate);
      trace.temperature_c.push_back(point.temperature_c);
    }
    const size_t constant = constant_current_points(trace);
    if (constant < 2) return;
    const double constant_s = trace.time_s[constant - 1];
    if (constant_s < kShortestS || constant_s * trace.c_rate[constant - 1] < kLeastCharge * kSecondsPerHour) return;
    trace.lateness = note_start(charge);
    const double left_s = window_s_ - (charge.last_kept_s - charge.origin_s);
    if (left_s > std::max(kUnseenShare * window_s_, 2 * charge.interval_s) && trace.c_rate.back() > kTaperedCRate) {
      trace.unfinished_s = left_s;
    }
    Observation& observation = out.emplace_back(Observation{charge.cycle, charge.last_kept_s, {}, charge.flaw});
    if (trace.time_s.size() < kFewestPoints) observation.flaw = "the charge has fewer than ten samples";
    if (observation.flaw.empty()) reduce_(trace, observation);
  }

  /// Returns its lateness.
  double note_start(const OpenCharge& charge) {
    // By the cycle, because a file may hold only some of them.
    const int64_t cycles = std::max<int64_t>(1, charge.cycle - std::exchange(state_.previous_cycle, charge.cycle));
    const double interval_s =
        (charge.origin_s - std::exchange(state_.previous_origin_s, charge.origin_s)) / static_cast<double>(cycles);
    if (!(interval_s > 0)) return 1;
    std::vector<double>& earlier_s = state_.intervals_s;
    const double lateness = earlier_s.empty() ? 1 : interval_s / quantile_of(earlier_s, 0.5);
    if (earlier_s.size() == kRememberedIntervals) earlier_s.erase(earlier_s.begin());
    earlier_s.push_back(interval_s);
    return lateness;
  }

  double window_s_;
  double rated_ah_;
  double series_count_;
  ChargeReducer reduce_;
  ChargeState state_;
  std::vector<ChargePoint> points_;
};

}  // namespace

size_t constant_current_points(const ChargeTrace& trace) {
  CurrentWatch watch;
  size_t count = 0;
  for (size_t i = 0; i < trace.time_s.size() && !watch.has_ended(); ++i) {
    if (watch.holds(trace.time_s[i], trace.c_rate[i])) count = i + 1;
  }
  return count;
}

std::vector<SettingSpec> charge_window_settings() {
  return {{"window", "time", "What is seen of a charge: its first window_s, or its constant current", {"time", "cc"}},
          {"window_s", "5000", "The length of a window of time", {}, 300, 200000}};
}

std::unique_ptr<Observer> make_charge_observer(const MethodSettings& settings, const EstimatorSetup& setup,
                                               ChargeReducer reduce) {
  const double window_s = settings.text("window") == "cc" ? kUnknown : settings.number("window_s");
  return std::make_unique<ChargeObserver>(window_s, setup, std::move(reduce));
}

}  // namespace cellbench
