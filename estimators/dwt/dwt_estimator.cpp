// Health from the wavelet energies of the voltage under a dynamic load, relative to the same load on the fresh cell.
#include <algorithm>

#include "core/json.h"
#include "estimators/dwt/load_windows.h"
#include "estimators/dwt/soh_formula.h"

namespace cellbench {

using DwtLevel = WaveletTransform::Level;
CELLBENCH_JSON(DwtLevel, window, inputs, outputs, detail_squares)
CELLBENCH_JSON(WaveletTransform, levels, approximation_squares, length)
CELLBENCH_JSON(WaveletEnergies, approximation, details)
CELLBENCH_JSON(Resampler, origin_s, count, last_s, last_value, skipped_s)
CELLBENCH_JSON(StepContext, cycle, load, chamber_c)
CELLBENCH_JSON(LoadWindow, load, chamber_c, start_voltage_v, cycle, end_s, energies, flaw)
CELLBENCH_JSON(LoadWindows, step, open, window, resampler, transform, at_last_discharge, discharging, last_current_a,
               load_changes)

namespace {

/// One random load is noisy, so this many are averaged.
constexpr size_t kPooledWindows = 20;
constexpr size_t kMostRegimes = 32;
constexpr double kSameTemperatureC = 3;
constexpr double kSameStartVoltage = 0.025;

struct Anchor {
  int64_t cycle = 0;
  double capacity_ah = kUnknown;
};
CELLBENCH_JSON(Anchor, cycle, capacity_ah)

/// Windows that can be compared: the same load at the same temperature, from about the same state of charge.
struct Regime {
  LoadWindow first;
  std::vector<WaveletEnergies> fresh;
  bool fresh_is_complete = false;
  Anchor anchor;                        ///< The measured capacity that goes with `fresh`.
  std::vector<WaveletEnergies> recent;  ///< Since the last checkpoint.
  int64_t recent_cycle = 0;
  // Least squares through the origin for the fade factor.
  double wear_squares = 0;
  double wear_times_fade = 0;

  bool matches(const LoadWindow& window) const {
    const bool same_temperature = known(window.chamber_c) == known(first.chamber_c) &&
                                  !(std::abs(window.chamber_c - first.chamber_c) > kSameTemperatureC);
    const bool same_start = std::abs(window.start_voltage_v / first.start_voltage_v - 1) <= kSameStartVoltage;
    return window.load == first.load && same_temperature && (window.load.empty() || same_start);
  }
};
CELLBENCH_JSON(Regime, first, fresh, fresh_is_complete, anchor, recent, recent_cycle, wear_squares, wear_times_fade)

struct DwtState {
  LoadWindows windows;
  std::vector<Regime> regimes;
  Anchor last_checkpoint;
  double unjudged_ah = kUnknown;
  double error_squares = 0;
  int64_t judged = 0;
};
CELLBENCH_JSON(DwtState, windows, regimes, last_checkpoint, unjudged_ah, error_squares, judged)

WaveletEnergies mean_of(const std::vector<WaveletEnergies>& pool) {
  WaveletEnergies mean;
  const auto count = static_cast<double>(pool.size());
  for (const WaveletEnergies& one : pool) {
    mean.approximation += one.approximation / count;
    for (size_t level = 0; level < kDwtLevels; ++level) mean.details[level] += one.details[level] / count;
  }
  return mean;
}

class DwtEstimator final : public Estimator {
 public:
  DwtEstimator(const EstimatorSetup& setup, bool fits_factor) : setup_(setup), fits_factor_(fits_factor) {
    state_.windows.rated_ah = setup.rated_ah;
  }

  void begin_step(const StepContext& step, Estimates& out) override { take(state_.windows.begin_step(step), out); }
  void observe(std::span<const Sample> samples, Estimates& out) override {
    for (const Sample& sample : samples) take(state_.windows.observe(sample), out);
  }
  void end_step(bool whole, Estimates& out) override { take(state_.windows.end_step(whole), out); }
  void flush(Estimates& out) override { take(state_.windows.close(), out); }

  void learn(int64_t cycle, double capacity_ah) override {
    if (known(state_.unjudged_ah)) {
      state_.error_squares += std::pow(state_.unjudged_ah - capacity_ah, 2);
      ++state_.judged;
    }
    state_.unjudged_ah = kUnknown;
    state_.last_checkpoint = {cycle, capacity_ah};
    for (Regime& regime : state_.regimes) {
      const bool nearer = cycle - regime.first.cycle < regime.first.cycle - regime.anchor.cycle;
      if (!known(regime.anchor.capacity_ah) || nearer) {
        regime.anchor = state_.last_checkpoint;
      } else if (!regime.recent.empty()) {
        const WaveletEnergies fresh = mean_of(regime.fresh);
        const WaveletEnergies now = mean_of(regime.recent);
        const double wear = dwt_wear(fresh, now, static_cast<double>(cycle - regime.anchor.cycle), setup_.series_count);
        regime.wear_squares += wear * wear;
        regime.wear_times_fade +=
            wear * std::log(dwt_relative_capacity(fresh, now, 0, 0) * regime.anchor.capacity_ah / capacity_ah);
      }
      regime.fresh_is_complete = true;
      regime.recent.clear();
    }
  }

  Json save() const override { return state_; }
  void restore(const Json& saved) override {
    saved.get_to(state_);
    state_.windows.resampler.longest_bridged_s = LoadWindows::kSlowestSamplingS;
  }

 private:
  double fade_factor(const Regime& regime) const {
    return fits_factor_ && regime.wear_squares > 0 ? regime.wear_times_fade / regime.wear_squares : kPaperFadeFactor;
  }

  double capacity_ah(const Regime& regime) const {
    if (regime.recent.empty()) return kUnknown;
    const WaveletEnergies fresh = mean_of(regime.fresh);
    const WaveletEnergies now = mean_of(regime.recent);
    const auto cycles = static_cast<double>(regime.recent_cycle - regime.anchor.cycle);
    return regime.anchor.capacity_ah *
           dwt_relative_capacity(fresh, now, dwt_wear(fresh, now, cycles, setup_.series_count), fade_factor(regime));
  }

  Regime* regime_of(const LoadWindow& window) {
    std::vector<Regime>& regimes = state_.regimes;
    const auto found = std::find_if(regimes.begin(), regimes.end(), [&](const Regime& r) { return r.matches(window); });
    if (found != regimes.end()) return &*found;
    if (regimes.size() == kMostRegimes) return nullptr;
    return &regimes.emplace_back(Regime{.first = window, .anchor = state_.last_checkpoint});
  }

  void take(const std::optional<LoadWindow>& window, Estimates& out) {
    if (!window) return;
    Estimate& estimate =
        out.emplace_back(Estimate{.time_s = window->end_s, .cycle = window->cycle, .note = window->flaw});
    if (!window->flaw.empty()) return;
    Regime* regime = regime_of(*window);
    if (regime == nullptr) {
      estimate.note = "there are too many different loads to follow";
      return;
    }
    // A profile repeats exactly, so only the cycle of its first run counts as fresh.
    const bool still_fresh = window->load.empty() || window->cycle == regime->first.cycle;
    if (!regime->fresh_is_complete && still_fresh && regime->fresh.size() < kPooledWindows) {
      regime->fresh.push_back(window->energies);
    }
    if (!window->load.empty() && window->cycle != regime->recent_cycle) regime->recent.clear();
    if (regime->recent.size() == kPooledWindows) regime->recent.erase(regime->recent.begin());
    regime->recent.push_back(window->energies);
    regime->recent_cycle = window->cycle;
    estimate.details = to_text({{"load", window->load},
                                {"approximation_energy", window->energies.approximation},
                                {"detail_energy", window->energies.details},
                                {"fade_factor", fade_factor(*regime)}});
    combine(estimate);
  }

  /// The mean over the loads that have run in this cycle.
  void combine(Estimate& estimate) {
    double sum_ah = 0;
    int count = 0;
    for (const Regime& regime : state_.regimes) {
      const double one_ah = regime.recent_cycle == estimate.cycle ? capacity_ah(regime) : kUnknown;
      if (!std::isfinite(one_ah)) continue;
      sum_ah += one_ah;
      ++count;
    }
    if (count == 0) {
      estimate.note = "no capacity has been measured yet to go with the fresh cell's energies";
      return;
    }
    state_.unjudged_ah = estimate.capacity_ah = sum_ah / count;
    if (state_.judged >= 2) {
      estimate.uncertainty_ah = std::sqrt(state_.error_squares / static_cast<double>(state_.judged));
    } else {
      estimate.note = "no uncertainty until two checkpoints have judged it";
    }
  }

  EstimatorSetup setup_;
  bool fits_factor_;
  DwtState state_;
};

}  // namespace

std::unique_ptr<Estimator> make_fitted_dwt(const EstimatorSetup& setup) {
  return std::make_unique<DwtEstimator>(setup, true);
}
std::unique_ptr<Estimator> make_fixed_dwt(const EstimatorSetup& setup) {
  return std::make_unique<DwtEstimator>(setup, false);
}

}  // namespace cellbench
