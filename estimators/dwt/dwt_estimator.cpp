// Health from the wavelet energies of the voltage under a dynamic load, relative to the same load on the fresh cell.
#include <fmt/format.h>

#include <algorithm>

#include "estimators/dwt/soh_formula.h"
#include "estimators/dwt/temperature.h"
#include "estimators/signal/window_cutter_json.h"

namespace cellbench {

using DwtLevel = WaveletTransform::Level;
CELLBENCH_JSON(DwtLevel, window, inputs, outputs, detail_squares)
CELLBENCH_JSON(WaveletTransform, levels, approximation_squares, length)
CELLBENCH_JSON(WaveletEnergies, approximation, details)
CELLBENCH_JSON(LoadWindow, load, chamber_c, start_voltage_v, cycle, end_s, energies, flaw)
CELLBENCH_JSON(WaveletDigest, resampler, transform)
CELLBENCH_WINDOW_CUTTER_JSON(WaveletDigest)
CELLBENCH_JSON(LoadWindows, cutter)

namespace {

/// One random load is noisy, so this many are averaged.
constexpr size_t kPooledWindows = 20;
constexpr size_t kMostRegimes = 32;
/// For so long after a load first ran, the cell is as fresh at another temperature.
constexpr int64_t kFreshCycles = 5;
constexpr double kSameStartVoltage = 0.025;
/// The shares of a temperature correction's effect that are taken as its own error.
constexpr double kPaperTableDoubt = 0.5;
constexpr double kOwnTableDoubt = 0.1;

struct Anchor {
  int64_t cycle = 0;
  double capacity_ah = kUnknown;
};
CELLBENCH_JSON(Anchor, cycle, capacity_ah)

/// Windows that can be compared: the same load from about the same state of charge, at the temperature of the
/// first or corrected to it.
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

  bool has_load_of(const LoadWindow& window) const {
    // The first sample may be under load, and then temperature moves it too.
    const double tolerance = (distance_c(window) <= kSameRegimeC ? 1 : 2) * kSameStartVoltage;
    const bool same_start = std::abs(window.start_voltage_v / first.start_voltage_v - 1) <= tolerance;
    return window.load == first.load && (window.load.empty() || same_start);
  }
  /// Without limit if only one of the two temperatures is known.
  double distance_c(const LoadWindow& window) const {
    if (known(window.chamber_c) != known(first.chamber_c)) return kUnlimited;
    return known(first.chamber_c) ? std::abs(window.chamber_c - first.chamber_c) : 0;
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

void add_note(Estimate& estimate, const std::string& note) {
  estimate.note += (estimate.note.empty() ? "" : "; ") + note;
}

class DwtEstimator final : public Estimator {
 public:
  DwtEstimator(const EstimatorSetup& setup, bool fits_factor)
      : setup_(setup),
        temperatures_(setup.dwt_temperature.value_or(paper_dwt_temperature())),
        fits_factor_(fits_factor) {
    state_.windows.cutter.rated_ah = setup.rated_ah;
  }

  void begin_step(const StepContext& step, Estimates& out) override { take(state_.windows.begin_step(step), out); }
  void observe(std::span<const Sample> samples, Estimates& out) override { take(state_.windows.observe(samples), out); }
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
        const WaveletEnergies fresh = mean_energies(regime.fresh);
        const WaveletEnergies now = mean_energies(regime.recent);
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
  void restore(const Json& saved) override { saved.get_to(state_); }

 private:
  double fade_factor(const Regime& regime) const {
    return fits_factor_ && regime.wear_squares > 0 ? regime.wear_times_fade / regime.wear_squares : kPaperFadeFactor;
  }

  double capacity_ah(const Regime& regime, const WaveletEnergies& now) const {
    const WaveletEnergies fresh = mean_energies(regime.fresh);
    const auto cycles = static_cast<double>(regime.recent_cycle - regime.anchor.cycle);
    return regime.anchor.capacity_ah *
           dwt_relative_capacity(fresh, now, dwt_wear(fresh, now, cycles, setup_.series_count), fade_factor(regime));
  }

  /// The one to which the window is compared, with `energies` corrected to its temperature if that is another.
  Regime* regime_of(const LoadWindow& window, WaveletEnergies& energies, Estimate& estimate) {
    std::vector<Regime>& regimes = state_.regimes;
    Regime* nearest = nullptr;
    for (Regime& regime : regimes) {
      if (!regime.has_load_of(window)) continue;
      if (regime.distance_c(window) <= kSameRegimeC) return &regime;
      const bool aged = window.cycle - regime.first.cycle > kFreshCycles;
      if (aged && regime.distance_c(window) < (nearest != nullptr ? nearest->distance_c(window) : kUnlimited)) {
        nearest = &regime;
      }
    }
    if (nearest != nullptr) {
      const double to_c = nearest->first.chamber_c;
      if (const auto corrected = at_temperature(temperatures_, energies, window.chamber_c, to_c)) {
        energies = *corrected;
        add_note(estimate, fmt::format("corrected from {:g} °C to {:g} °C by the {} table", window.chamber_c, to_c,
                                       setup_.dwt_temperature ? "cell type's" : "paper's"));
        return nearest;
      }
      add_note(estimate, fmt::format("no temperature correction reaches from {:g} °C to {:g} °C, so the reference "
                                     "starts afresh",
                                     window.chamber_c, to_c));
    }
    if (regimes.size() == kMostRegimes) return nullptr;
    return &regimes.emplace_back(Regime{.first = window, .anchor = state_.last_checkpoint});
  }

  void take(const std::vector<LoadWindow>& windows, Estimates& out) {
    for (const LoadWindow& window : windows) {
      Estimate& estimate =
          out.emplace_back(Estimate{.time_s = window.end_s, .cycle = window.cycle, .note = window.flaw});
      if (window.flaw.empty()) take(window, estimate);
    }
  }

  void take(const LoadWindow& window, Estimate& estimate) {
    WaveletEnergies energies = window.energies;
    Regime* regime = regime_of(window, energies, estimate);
    if (regime == nullptr) {
      estimate.note = "there are too many different loads to follow";
      return;
    }
    const bool corrected = regime->distance_c(window) > kSameRegimeC;
    // A profile repeats exactly, so only the cycle of its first run counts as fresh.
    const bool still_fresh = !corrected && (window.load.empty() || window.cycle == regime->first.cycle);
    if (!regime->fresh_is_complete && still_fresh && regime->fresh.size() < kPooledWindows) {
      regime->fresh.push_back(energies);
    }
    if (!window.load.empty() && window.cycle != regime->recent_cycle) regime->recent.clear();
    if (regime->recent.size() == kPooledWindows) regime->recent.erase(regime->recent.begin());
    regime->recent.push_back(energies);
    regime->recent_cycle = window.cycle;
    Json details = {{"load", window.load},
                    {"approximation_energy", window.energies.approximation},
                    {"detail_energy", window.energies.details},
                    {"fade_factor", fade_factor(*regime)}};
    if (corrected) details["corrected_to_c"] = regime->first.chamber_c;
    estimate.details = to_text(details);
    combine(estimate);
    const double effect_ah = capacity_ah(*regime, energies) - capacity_ah(*regime, window.energies);
    if (corrected && std::isfinite(effect_ah)) {
      const double doubt = setup_.dwt_temperature ? kOwnTableDoubt : kPaperTableDoubt;
      estimate.uncertainty_ah = std::hypot(estimate.uncertainty_ah, doubt * effect_ah);
    }
  }

  /// The mean over the loads that have run in this cycle.
  void combine(Estimate& estimate) {
    double sum_ah = 0;
    int count = 0;
    for (const Regime& regime : state_.regimes) {
      if (regime.recent_cycle != estimate.cycle || regime.recent.empty()) continue;
      const double one_ah = capacity_ah(regime, mean_energies(regime.recent));
      if (!std::isfinite(one_ah)) continue;
      sum_ah += one_ah;
      ++count;
    }
    if (count == 0) {
      add_note(estimate, "no capacity has been measured yet to go with the fresh cell's energies");
      return;
    }
    state_.unjudged_ah = estimate.capacity_ah = sum_ah / count;
    if (state_.judged >= 2) {
      estimate.uncertainty_ah = std::sqrt(state_.error_squares / static_cast<double>(state_.judged));
    } else {
      add_note(estimate, "no uncertainty until two checkpoints have judged it");
    }
  }

  EstimatorSetup setup_;
  DwtTemperatureTable temperatures_;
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
