#include "estimators/dva/reference_fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "estimators/dva/branch_model.h"

namespace cellbench {
namespace {

constexpr size_t kMostRows = 340;
constexpr double kLeastWidthPct = 30;
/// Hysteresis and unfinished relaxation, between a rest voltage and the reference.
constexpr double kRestToleranceV = 0.03;
/// Stands in for an unknown R0: more than any usual cell has.
constexpr double kHighResistanceVPerC = 0.15;
/// The model errs by a few millivolts and by a few tenths of a point, so steeper bins than this count for less.
constexpr double kSteepVPerPct = 0.01;
constexpr double kOutlierOverMedian = 6;
constexpr double kMostPeakUncertaintyPct = 2.5;
constexpr double kMostCapacityUncertainty = 0.1;

/// The reference is read at start + stretch * (counted SOC since the start) + each lag * its branch's current. The lags
/// stand for diffusion: under load, the surface of the particles runs ahead of their mean.
enum Parameter : size_t { kStartPct, kStretch, kFastLagPctPerC, kSlowLagPctPerC, kParameterCount };
using Parameters = std::array<double, kParameterCount>;

struct ParameterRange {
  Parameters low;
  Parameters high;
};

struct Solution {
  Parameters parameters{};
  double peak_soc_pct = kUnknown;
  double peak_bound_pct = kUnknown;
  double stretch_bound = kUnknown;
};

/// The first voltage confines the true SOC at the start: tightly on a knee, and hardly at all on a plateau.
ParameterRange limits_for(const SocSweep& sweep, const SocCurve& ocv, double r0_v_per_c) {
  // Polarisation may be twice the ohmic drop again.
  const double drop_v_per_c = 3 * (known(r0_v_per_c) ? r0_v_per_c : kHighResistanceVPerC);
  const auto soc_pct = [&](double voltage_v) {
    return ocv.soc_pct(static_cast<size_t>(std::ranges::count_if(ocv.values, [&](double v) { return v < voltage_v; })));
  };
  double low_pct = soc_pct(sweep.start_voltage_v - kRestToleranceV - drop_v_per_c * sweep.start_charge_c) - 0.5;
  double high_pct = soc_pct(sweep.start_voltage_v + kRestToleranceV + drop_v_per_c * sweep.start_discharge_c) + 0.5;
  // A reference that stops short says nothing of what lies beyond it.
  if (low_pct < ocv.first_soc_pct) low_pct = std::min(low_pct, 0.0);
  if (high_pct > ocv.last_soc_pct()) high_pct = std::max(high_pct, 100.0);
  return {{low_pct, 0.7, 0, 0}, {high_pct, 1.7, 20, 20}};
}

/// The resistances are linear and are solved for exactly, which leaves a search over the Parameters.
class Alignment {
 public:
  Alignment(const SocSweep& sweep, const OcvReference& reference, BranchModel circuit, const ParameterRange& limits)
      : reference_(reference), circuit_(std::move(circuit)), limits_(limits), start_soc_pct_(sweep.start_soc_pct) {
    // From the end, because the last bins say most about the capacity.
    const size_t stride = (sweep.bins.size() + kMostRows - 1) / kMostRows;
    for (size_t k = (sweep.bins.size() - 1) % stride; k < sweep.bins.size(); k += stride) {
      bins_.push_back(sweep.bins[k]);
    }
    weights_.assign(bins_.size(), 1);
    fit_circuit();
  }

  /// The best of a coarse grid, since the plateaus leave false minima.
  Parameters search() const {
    Parameters best = limits_.low;
    double least = kUnlimited;
    const double span_pct = limits_.high[kStartPct] - limits_.low[kStartPct];
    const int starts = 1 + static_cast<int>(span_pct / 3);
    for (int start = 0; start < starts; ++start) {
      for (int stretch = 0; stretch <= 33; ++stretch) {
        const Parameters trial = {limits_.low[kStartPct] + span_pct * (start + 0.5) / starts,
                                  std::lerp(limits_.low[kStretch], limits_.high[kStretch], stretch / 33.0)};
        const double cost = sum_of_squares(residuals(trial));
        if (cost >= least) continue;
        least = cost;
        best = trial;
      }
    }
    return best;
  }

  Solution solve(Parameters parameters) {
    for (int pass = 0; pass < 4; ++pass) {
      weigh(parameters);
      for (int step = 0; step < 8 && improve(parameters);) ++step;
    }
    const double moved_pct = (reference_.peak_soc_pct - parameters[kStartPct]) / parameters[kStretch];
    return {parameters, start_soc_pct_ + moved_pct,
            bound(parameters, {1 / parameters[kStretch], moved_pct / parameters[kStretch]}), bound(parameters, {0, 1})};
  }

 private:
  /// How the SOC on the reference changes with each parameter.
  Parameters terms(const SweepBin& bin) const {
    return {1, bin.soc_pct - start_soc_pct_, bin.current_c[2], bin.current_c[4]};
  }

  double reference_soc_pct(const SweepBin& bin, const Parameters& parameters) const {
    const Parameters factors = terms(bin);
    return std::inner_product(factors.begin(), factors.end(), parameters.begin(), 0.0);
  }

  double slope_v_per_pct(double soc_pct, double reach_pct) const {
    return (reference_.voltage_v.at(soc_pct + reach_pct) - reference_.voltage_v.at(soc_pct - reach_pct)) / reach_pct /
           2;
  }

  void fit_circuit() {
    // The constant takes up hysteresis, and the reference's own overpotential.
    std::vector<FitColumn> columns = {weights_};
    circuit_.add_columns(bins_, weights_, bins_.size(), columns);
    circuit_fit_ = std::make_unique<LinearFit>(columns);
  }

  /// Steep bins count for less, and so do outliers, such as where the voltage collapses under load at the very end.
  void weigh(const Parameters& parameters) {
    FitColumn misses_v = residuals(parameters);
    misses_v.resize(bins_.size());
    for (size_t row = 0; row < bins_.size(); ++row) {
      const double steepness = slope_v_per_pct(reference_soc_pct(bins_[row], parameters), 2) / kSteepVPerPct;
      const double weight = 1 / std::hypot(1, steepness);
      misses_v[row] = std::abs(misses_v[row]) * weight / weights_[row];
      weights_[row] = weight;
    }
    FitColumn sorted_v = misses_v;
    std::ranges::nth_element(sorted_v, sorted_v.begin() + std::ssize(sorted_v) / 2);
    const double outlier_v = kOutlierOverMedian * sorted_v[sorted_v.size() / 2] + 1e-4;
    for (size_t row = 0; row < bins_.size(); ++row) weights_[row] /= std::hypot(1, misses_v[row] / outlier_v);
    fit_circuit();
  }

  FitColumn residuals(const Parameters& parameters) const {
    FitColumn overpotentials_v(bins_.size());
    for (size_t row = 0; row < bins_.size(); ++row) {
      const double ocv_v = reference_.voltage_v.at(reference_soc_pct(bins_[row], parameters));
      overpotentials_v[row] = weights_[row] * (bins_[row].voltage_v - ocv_v);
    }
    return circuit_fit_->residuals(overpotentials_v);
  }

  /// For each parameter, the change in the model that the circuit cannot make up for. Each has a penalty row, in which
  /// half of its range costs `penalty_v`.
  std::vector<FitColumn> sensitivities(const Parameters& parameters, double penalty_v) const {
    std::vector<FitColumn> columns(kParameterCount, FitColumn(bins_.size()));
    for (size_t row = 0; row < bins_.size(); ++row) {
      const double slope = weights_[row] * slope_v_per_pct(reference_soc_pct(bins_[row], parameters), 0.3);
      const Parameters factors = terms(bins_[row]);
      for (size_t k = 0; k < kParameterCount; ++k) columns[k][row] = slope * factors[k];
    }
    for (size_t k = 0; k < kParameterCount; ++k) {
      columns[k] = circuit_fit_->residuals(columns[k]);
      columns[k].resize(columns[k].size() + k + 1);
      columns[k].back() = 2 * penalty_v / std::max(limits_.high[k] - limits_.low[k], 1e-6);
    }
    return columns;
  }

  /// One damped Gauss-Newton step within the limits. False once that gains next to nothing.
  bool improve(Parameters& parameters) const {
    const FitColumn misses = residuals(parameters);
    const double cost = sum_of_squares(misses);
    std::vector<FitColumn> columns = sensitivities(parameters, 0.1 * std::sqrt(cost) + 1e-9);
    for (size_t k = 0; k < kParameterCount; ++k) {
      const double pull = std::inner_product(misses.begin(), misses.end(), columns[k].begin(), 0.0);
      // One that presses against its limit sits this step out.
      if (parameters[k] == (pull < 0 ? limits_.low : limits_.high)[k])
        std::fill_n(columns[k].begin(), misses.size(), 0);
    }
    const FitColumn step = LinearFit(columns).coefficients(misses);
    for (const double share : {1.0, 0.4, 0.1}) {
      Parameters trial;
      for (size_t k = 0; k < kParameterCount; ++k) {
        trial[k] = std::clamp(parameters[k] + share * step[k], limits_.low[k], limits_.high[k]);
      }
      if (!known(std::accumulate(trial.begin(), trial.end(), 0.0))) return false;
      const double trial_cost = sum_of_squares(residuals(trial));
      if (!(trial_cost < cost)) continue;
      parameters = trial;
      return trial_cost < 0.998 * cost;
    }
    return false;
  }

  /// How far the sum of the parameters times `factors` can move before the model changes by as much as it misses the
  /// run. The misses are the model's fault rather than noise, so more bins do not make this smaller.
  double bound(const Parameters& parameters, const Parameters& factors) const {
    const FitColumn misses = residuals(parameters);
    const double misfit_v = std::sqrt(sum_of_squares(misses)) + 1e-9;
    const std::vector<FitColumn> columns = sensitivities(parameters, misfit_v);
    // A target in the penalty rows alone, chosen so that the normal equations have `factors` on their right.
    FitColumn target(misses.size());
    for (size_t k = 0; k < kParameterCount; ++k) target.push_back(factors[k] / columns[k].back());
    const FitColumn solved = LinearFit(columns).coefficients(target);
    return misfit_v * std::sqrt(std::inner_product(factors.begin(), factors.end(), solved.begin(), 0.0));
  }

  const OcvReference& reference_;
  BranchModel circuit_;
  ParameterRange limits_;
  double start_soc_pct_;
  std::vector<SweepBin> bins_;
  FitColumn weights_;
  std::unique_ptr<LinearFit> circuit_fit_;
};

PeakVerdict judge(const SocSweep& sweep, const OcvReference& reference, double peak_soc_pct, double uncertainty_pct) {
  if (!known(reference.peak_soc_pct)) return {.reason = "the reference has no clear peak"};
  if (std::abs(peak_soc_pct - std::midpoint(sweep.start_soc_pct, sweep.end_soc_pct())) > sweep.width_pct() / 2) {
    return {.reason = "the run does not pass the reference's peak"};
  }
  if (!(uncertainty_pct <= kMostPeakUncertaintyPct)) {
    return {.reason =
                fmt::format("the fit to the reference places the peak only within {:.1f} points", uncertainty_pct)};
  }
  return {peak_soc_pct, fmt::format("the fit to the reference places its peak within {:.1f} points", uncertainty_pct)};
}

}  // namespace

ReferenceFit fit_reference(const SocSweep& sweep, const OcvReference& reference, double r0_v_per_c) {
  if (sweep.width_pct() < kLeastWidthPct || sweep.bins.size() < 100) {
    return {{.reason = "the run is too short or too sparse to fit the reference to"}};
  }
  if (std::string doubt = doubt_about_count(sweep, sweep.end_soc_pct()); !doubt.empty()) {
    return {{.reason = std::move(doubt)}};
  }
  const ParameterRange limits = limits_for(sweep, reference.voltage_v, r0_v_per_c);
  ParameterRange no_lags = limits;
  no_lags.high[kFastLagPctPerC] = no_lags.high[kSlowLagPctPerC] = 0;
  const BranchModel full{.loads = {0, 1, 2, 3, 4}, .kinetic = true};
  Alignment main(sweep, reference, full, limits);
  const Parameters start = main.search();
  const Solution best = main.solve(start);
  const double stretch = best.parameters[kStretch];
  if (stretch <= limits.low[kStretch] || stretch >= limits.high[kStretch]) {
    return {{.reason = "the reference does not fit the run at any likely capacity"}};
  }

  // What the answer owes to the choice of model adds to its uncertainty.
  double peak_spread_pct = 0;
  double stretch_spread = 0;
  for (const Solution& other :
       {Alignment(sweep, reference, full, no_lags).solve(start),
        Alignment(sweep, reference, {.loads = {0, 1, 3}, .soc_degree = 0}, limits).solve(start),
        Alignment(sweep, reference, {.loads = {0, 2, 4}, .kinetic = true, .soc_degree = 2}, limits).solve(start)}) {
    peak_spread_pct = std::max(peak_spread_pct, std::abs(other.peak_soc_pct - best.peak_soc_pct));
    stretch_spread = std::max(stretch_spread, std::abs(other.parameters[kStretch] - stretch));
  }
  ReferenceFit fit{judge(sweep, reference, best.peak_soc_pct,
                         std::hypot(best.peak_bound_pct, peak_spread_pct, reference.spacing_pct / 4))};
  const double relative = std::hypot(best.stretch_bound, stretch_spread) / stretch;
  if (relative <= kMostCapacityUncertainty) {
    fit.capacity_share = 1 / stretch;
    fit.capacity_share_uncertainty = relative / stretch;
  }
  return fit;
}

}  // namespace cellbench
