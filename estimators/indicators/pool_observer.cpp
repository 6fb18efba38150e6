#include "estimators/indicators/pool_observer.h"

#include <algorithm>

#include "core/random.h"
#include "estimators/indicators/pooled_load.h"
#include "estimators/signal/spike_filter.h"
#include "estimators/signal/window_cutter_json.h"

namespace cellbench {

CELLBENCH_JSON(SpikeFilter, before, held, count, dropped, typical_step_v, largest_current_a)
CELLBENCH_JSON(WelchAverage, pending, power_sums, segments)
CELLBENCH_JSON(IndicatorMeter, welch, count, first, lowest, highest, power_sums)
CELLBENCH_JSON(ResponseSums, weight, sums, products)
CELLBENCH_JSON(ResponseMeter, plain, last_s, charge, lagged)

namespace {

constexpr size_t kWindowSegment = 64;
constexpr double kSlowestSamplingPeriods = 2.5;
/// Ends a pool in a protocol that counts no cycles.
constexpr int64_t kMostWindowsInCycle = 256;
/// No reading is larger, and the sums of those within it stay finite.
constexpr double kLargestReading = 1e6;

struct IndicatorDigest {
  double series_count = 1;
  double rated_ah = 1;
  bool removes_outliers = true;

  SpikeFilter spikes;
  Resampler resampler;
  IndicatorMeter meter;
  ResponseMeter response;
  double temperature_c = kUnknown;  ///< At the start, before the load has warmed the cell.

  void push(Sample sample) {
    sample.voltage_v /= series_count;
    sample.current_a /= rated_ah;
    if (!(std::abs(sample.voltage_v) < kLargestReading && std::abs(sample.current_a) < kLargestReading)) return;
    if (!known(temperature_c)) temperature_c = sample.temperature_c;
    if (!removes_outliers) return measure(sample);
    spikes.push(sample, [this](const Sample& kept) { measure(kept); });
  }

  void finish() {
    spikes.finish([this](const Sample& kept) { measure(kept); });
  }

  void measure(const Sample& sample) {
    resampler.push(sample.time_s, sample.voltage_v, [this](double voltage_v) { meter.push(voltage_v); });
    response.push(sample.time_s, sample.voltage_v, sample.current_a);
  }

  std::string flaw() const {
    if (resampler.skipped_s * meter.rate_hz > 0.02 * static_cast<double>(meter.count)) {
      return "the load was interrupted, or recorded too slowly";
    }
    if (meter.count < IndicatorMeter::kShortest) return "the load was too brief";
    return meter.highest > meter.lowest ? "" : "the voltage does not move";
  }
};
CELLBENCH_JSON(IndicatorDigest, spikes, resampler, meter, response, temperature_c)

/// A weighted mean that passes over unknown values.
struct FadingMean {
  double sum = 0;
  double weight = 0;

  void merge(double kept, double value) {
    if (!std::isfinite(value)) return;
    sum = kept * sum + value;
    weight = kept * weight + 1;
  }
  double mean() const { return weight > 0 ? sum / weight : kUnknown; }
};
CELLBENCH_JSON(FadingMean, sum, weight)

struct WindowPool {
  uint32_t key = 0;
  int64_t windows = 0;
  std::array<FadingMean, kIndicatorCount> indicators;
  FadingMean temperature_c;
  ResponseSums response;

  void merge(double kept, const IndicatorDigest& digest) {
    ++windows;
    const Indicators values = digest.meter.indicators();
    for (size_t k = 0; k < kIndicatorCount; ++k) indicators[k].merge(kept, values[k]);
    temperature_c.merge(kept, digest.temperature_c);
    response.merge(kept, digest.response.centred());
  }

  PooledLoad reduce(double fill) const {
    PooledLoad load{key, fill, response.mean_voltage_v(), response.mean_c_rate(), temperature_c.mean()};
    std::ranges::transform(indicators, load.features.begin(), &FadingMean::mean);
    std::ranges::copy(response.solve(), load.features.begin() + kIndicatorCount);
    return load;
  }
};
CELLBENCH_JSON(WindowPool, key, windows, indicators, temperature_c, response)

/// The announced windows of the cycle under way.
struct CyclePools {
  std::vector<WindowPool> pools;
  int64_t windows = 0;  ///< With the flawed ones.
  WindowOutline last;
};
CELLBENCH_JSON(CyclePools, pools, windows, last)
CELLBENCH_WINDOW_CUTTER_JSON(IndicatorDigest)

struct PoolState {
  WindowCutter<IndicatorDigest> cutter;
  WindowPool found;
  CyclePools announced;
};
CELLBENCH_JSON(PoolState, cutter, found, announced)

class PoolObserver final : public Observer {
  auto taker(Observations& out) {
    return [this, &out](const WindowOutline& window, const IndicatorDigest& digest) { take(window, digest, out); };
  }

 public:
  PoolObserver(const PoolOptions& options, const EstimatorSetup& setup)
      : options_(options),
        state_{.cutter = {.rated_ah = setup.rated_ah,
                          .blank = {.series_count = setup.series_count,
                                    .rated_ah = setup.rated_ah,
                                    .removes_outliers = options.removes_outliers,
                                    .resampler = {1 / options.rate_hz, kSlowestSamplingPeriods / options.rate_hz},
                                    .meter = {options.rate_hz, options.normalises, {kWindowSegment}}}}} {}

  void begin_step(const StepContext& step, Observations& out) override {
    state_.cutter.begin_step(step, taker(out));
    if (step.cycle != state_.announced.last.cycle) end_cycle(out);
  }
  void observe(std::span<const Sample> samples, Observations& out) override {
    for (const Sample& sample : samples) state_.cutter.observe(sample, taker(out));
  }
  void end_step(bool whole, Observations& out) override { state_.cutter.end_step(whole, taker(out)); }
  void flush(Observations& out) override {
    state_.cutter.close(taker(out));
    end_cycle(out);
  }

  Json save() const override { return state_; }
  void restore(const Json& saved) override { saved.get_to(state_); }

 private:
  void take(WindowOutline window, IndicatorDigest digest, Observations& out) {
    digest.finish();
    if (window.flaw.empty()) window.flaw = digest.flaw();
    if (!window.load.empty()) return take_announced(window, digest, out);
    // This cycle's profiles go out after this window, and time must not run backwards.
    state_.announced.last.end_s = window.end_s;
    Observation& observation = out.emplace_back(Observation{window.cycle, window.end_s, {}, window.flaw});
    if (!window.flaw.empty()) return;
    state_.found.merge(1 - 1 / options_.found_windows, digest);
    const double fill = std::min(1.0, static_cast<double>(state_.found.windows) / options_.found_windows);
    append_load(state_.found.reduce(fill), observation);
  }

  void take_announced(const WindowOutline& window, const IndicatorDigest& digest, Observations& out) {
    CyclePools& announced = state_.announced;
    announced.last = window;
    if (window.flaw.empty()) {
      const auto key = static_cast<uint32_t>(1 + (options_.keeps_loads_apart ? hash_text(window.load) % 0xFFFFFDU : 0));
      std::vector<WindowPool>& pools = announced.pools;
      auto pool = std::find_if(pools.begin(), pools.end(), [&](const WindowPool& one) { return one.key == key; });
      if (pool == pools.end() && pools.size() < kMostPooledLoads) pool = pools.insert(pool, {.key = key});
      if (pool != pools.end()) pool->merge(1, digest);
    }
    if (++announced.windows == kMostWindowsInCycle) end_cycle(out);
  }

  void end_cycle(Observations& out) {
    CyclePools& announced = state_.announced;
    if (announced.windows == 0) return;
    Observation& observation = out.emplace_back(Observation{announced.last.cycle, announced.last.end_s});
    if (announced.pools.empty()) observation.flaw = announced.last.flaw;
    for (const WindowPool& pool : announced.pools) append_load(pool.reduce(1), observation);
    announced = {};
  }

  PoolOptions options_;
  PoolState state_;
};

}  // namespace

std::unique_ptr<Observer> make_pool_observer(const PoolOptions& options, const EstimatorSetup& setup) {
  return std::make_unique<PoolObserver>(options, setup);
}

}  // namespace cellbench
