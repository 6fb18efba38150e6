#include "estimators/dva/corrected_peak.h"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/dva/branch_model.h"
#include "estimators/signal/smoothing.h"

namespace cellbench {
namespace {

// The fit reaches past the window, so that a peak at its edge has both flanks, but stays clear of the knees.
constexpr double kFitLowPct = 33;
constexpr double kFitHighPct = 90;
constexpr size_t kPeakScaleSteps = 40;
constexpr double kKnotSpacingPct = 2;
/// On the second differences of the spline's coefficients, against bins of weight 1.
constexpr double kRoughnessPenalty = 0.7;

// The verdict. docs/dva.md gives the grounds for each.
constexpr double kLeastSpanPct = 15;
constexpr double kWidestHolePct = 2.5;
constexpr double kMostCountErrorPct = 1;
constexpr double kMostWidthPct = 130;
constexpr double kFastestRateC = 0.26;
constexpr double kNearPct = 6;
constexpr double kMostSwingOverStep = 2;
constexpr double kLeastFlankPct = 3;
constexpr double kMostSpreadPct = 1.5;
constexpr double kLeastLeadOverRival = 2.5;
constexpr double kLeastStepOverMisfit = 5;
constexpr double kLeastStepV = 0.003;
constexpr double kLeastShareOfHeight = 0.2;
constexpr double kLeastShareOfHeightInPart = 0.6;

struct SplineFit {
  SocCurve slope_v_per_pct;
  double misfit_v = 0;
  SocCurve overpotential_v;  ///< What the circuit takes out, smoothed to the scale of a peak.
};

/// The four uniform cubic B-splines that are not zero at `knots` spacings past the first knot, and the first's index.
std::pair<size_t, std::array<double, 4>> splines_at(double knots) {
  const double t = knots - std::floor(knots);
  const double u = 1 - t;
  return {static_cast<size_t>(knots),
          {u * u * u / 6, (4 - 3 * t * t * (1 + u)) / 6, (4 - 3 * u * u * (1 + t)) / 6, t * t * t / 6}};
}

/// `bins` rise in SOC. The first knot lies `knot_shift` spacings below them.
SplineFit fit_spline(const std::vector<SweepBin>& bins, const BranchModel& circuit, double knot_shift) {
  const double low_pct = bins.front().soc_pct;
  const double span_pct = bins.back().soc_pct - low_pct;
  const auto splines = [&](double soc_pct) { return splines_at((soc_pct - low_pct) / kKnotSpacingPct + knot_shift); };
  const size_t rows = bins.size();
  const size_t count = splines(bins.back().soc_pct).first + 4;
  // Sparse samples are smoothed no more than dense ones.
  const double weight = std::sqrt(span_pct / kSocStepPct / static_cast<double>(rows));

  std::vector<FitColumn> columns(count, FitColumn(rows + count - 2));
  FitColumn target(rows);
  for (size_t row = 0; row < rows; ++row) {
    const auto [first, shares] = splines(bins[row].soc_pct);
    for (size_t k = 0; k < shares.size(); ++k) columns[first + k][row] = weight * shares[k];
    target[row] = weight * bins[row].voltage_v;
  }
  for (size_t k = 0; k + 2 < count; ++k) {
    columns[k][rows + k] = columns[k + 2][rows + k] = kRoughnessPenalty;
    columns[k + 1][rows + k] = -2 * kRoughnessPenalty;
  }
  circuit.add_columns(bins, FitColumn(rows, weight), rows + count - 2, columns);
  const LinearFit fit(columns);
  const FitColumn coefficients = fit.coefficients(target);

  SocCurve curve{.first_soc_pct = std::ceil(low_pct / kSocStepPct + 1e-6) * kSocStepPct};
  while (curve.soc_pct(curve.values.size()) < bins.back().soc_pct) {
    const auto [first, shares] = splines(curve.soc_pct(curve.values.size()));
    double& voltage_v = curve.values.emplace_back();
    for (size_t k = 0; k < shares.size(); ++k) voltage_v += shares[k] * coefficients[first + k];
  }
  std::vector<std::pair<double, double>> points;
  points.reserve(rows);
  for (const SweepBin& bin : bins) points.emplace_back(bin.soc_pct, bin.voltage_v - curve.at(bin.soc_pct));
  SocCurve overpotential_v = SocCurve::through(std::move(points));
  overpotential_v.values = moving_average(overpotential_v.values, kPeakScaleSteps);
  curve.values = gradient(curve.values, kSocStepPct);
  const double freedom = std::max(static_cast<double>(rows) - static_cast<double>(columns.size()), 1.0);
  return {curve,
          std::sqrt(sum_of_squares(std::span<const double>(fit.residuals(target)).first(rows)) / freedom) / weight,
          overpotential_v};
}

/// Whether the curve's main peak is the cell's landmark rather than a ripple or a lesser feature.
std::string doubt_about_shape(const SplineFit& fit, const SlopePeak& peak) {
  const SocCurve& curve = fit.slope_v_per_pct;
  const double step_v = peak.prominence_v_per_pct * peak.width_pct;
  const double share = peak.prominence_v_per_pct / peak.height_v_per_pct;
  if (!known(peak.soc_pct) || peak.height_v_per_pct <= 0 || step_v < kLeastStepV || share < kLeastShareOfHeight) {
    return fmt::format("dV/dSOC has no clear peak between {:g} and {:g} % SOC", kWindowLowPct, kWindowHighPct);
  }
  for (const SlopePeak& other : curve.peaks()) {
    // Outside the window, only a much greater peak matters: the landmark may have left the window.
    const double lead = in_window(other.soc_pct) ? kLeastLeadOverRival : 1 / kLeastLeadOverRival;
    if (other.soc_pct != peak.soc_pct && lead * other.prominence_v_per_pct > peak.prominence_v_per_pct) {
      return fmt::format("dV/dSOC has rival peaks at {:.0f} and {:.0f} % SOC", peak.soc_pct, other.soc_pct);
    }
  }
  if (step_v < kLeastStepOverMisfit * fit.misfit_v) {
    return fmt::format(
        "the peak is a step of {:.1f} mV, too little against {:.1f} mV that the circuit leaves unexplained",
        1e3 * step_v, 1e3 * fit.misfit_v);
  }
  std::vector<double> nearby_v;
  for (int k = -10; k <= 10; ++k) nearby_v.push_back(fit.overpotential_v.at(peak.soc_pct + kNearPct * k / 10));
  const auto [least_v, most_v] = std::ranges::minmax(nearby_v);
  if (most_v - least_v > kMostSwingOverStep * step_v) {
    return fmt::format(
        "the peak is a step of {:.1f} mV, too little against the {:.0f} mV by which the load swings the voltage",
        1e3 * step_v, 1e3 * (most_v - least_v));
  }
  const double flank_pct = std::min(peak.soc_pct - curve.first_soc_pct, curve.last_soc_pct() - peak.soc_pct);
  const bool whole = curve.first_soc_pct <= kWindowLowPct && curve.last_soc_pct() >= kWindowHighPct;
  if (flank_pct < kLeastFlankPct || (!whole && share < kLeastShareOfHeightInPart)) {
    return fmt::format("the run covers too little around {:.0f} % SOC to tell that this is the main peak",
                       peak.soc_pct);
  }
  return {};
}

PeakVerdict judge(const SocSweep& sweep, const std::vector<SplineFit>& fits) {
  const SlopePeak peak = fits.front().slope_v_per_pct.main_peak();
  double rate_c = sweep.sustained_rate_c(kWindowLowPct, kWindowHighPct);
  if (known(peak.soc_pct))
    rate_c = std::max(rate_c, sweep.sustained_rate_c(peak.soc_pct - kNearPct, peak.soc_pct + kNearPct));
  if (rate_c > kFastestRateC) {
    return {.reason = fmt::format("the sustained load is {:.2f}C, and above {:g}C the peak smears and moves", rate_c,
                                  kFastestRateC)};
  }
  for (const std::string& doubt : {doubt_about_shape(fits.front(), peak), doubt_about_count(sweep, peak.soc_pct)}) {
    if (!doubt.empty()) return {.reason = doubt};
  }
  double spread_pct = 0;
  double sum_pct = 0;
  for (const SplineFit& fit : fits) {
    const double centre_pct = fit.slope_v_per_pct.main_peak().centre_pct;
    if (!known(centre_pct)) return {.reason = "the peak vanishes with another choice of circuit"};
    spread_pct = std::max(spread_pct, std::abs(centre_pct - peak.centre_pct));
    sum_pct += centre_pct;
  }
  if (spread_pct > kMostSpreadPct) {
    return {.reason = fmt::format("the peak moves by {:.1f} points with the choice of circuit", spread_pct)};
  }
  return {sum_pct / static_cast<double>(fits.size()),
          fmt::format("one clear peak, which moves by {:.1f} points with the choice of circuit", spread_pct)};
}

}  // namespace

std::string doubt_about_count(const SocSweep& sweep, double soc_pct) {
  if (sweep.width_pct() > kMostWidthPct) return "the run moves far more charge than the given capacity";
  double variance_pct2 = 0;
  for (const SweepBin& bin : sweep.bins) {
    variance_pct2 += bin.count_variance_pct2;
    if (sweep.direction * (bin.end_soc_pct - soc_pct) > 0) break;
  }
  if (std::sqrt(variance_pct2) <= kMostCountErrorPct) return {};
  return fmt::format("gaps or sparse samples leave the counted SOC uncertain by {:.1f} points",
                     std::sqrt(variance_pct2));
}

CorrectedPeak find_corrected_peak(const SocSweep& sweep) {
  std::vector<SweepBin> bins = sweep.bins;
  std::erase_if(bins, [](const SweepBin& bin) { return !(bin.soc_pct >= kFitLowPct && bin.soc_pct <= kFitHighPct); });
  std::ranges::sort(bins, {}, &SweepBin::soc_pct);
  if (bins.empty() ||
      std::min(bins.back().soc_pct, kWindowHighPct) - std::max(bins.front().soc_pct, kWindowLowPct) < kLeastSpanPct) {
    return {{.reason = fmt::format("the run covers less than {:g} points between {:g} and {:g} % SOC", kLeastSpanPct,
                                   kWindowLowPct, kWindowHighPct)}};
  }
  const auto hole = std::ranges::adjacent_find(bins, [](const SweepBin& low, const SweepBin& high) {
    return high.soc_pct - low.soc_pct > kWidestHolePct && high.soc_pct > kWindowLowPct && low.soc_pct < kWindowHighPct;
  });
  if (hole != bins.end()) {
    return {{.reason = fmt::format("samples are missing or too far apart near {:.0f} % SOC", hole->soc_pct)}};
  }
  // The first is judged and shown. The others differ from it in circuit and knots, which a true peak does not mind.
  const std::vector<SplineFit> fits = {fit_spline(bins, {.loads = {0, 1, 2, 3, 4}, .kinetic = true}, 0),
                                       fit_spline(bins, {.loads = {0, 1, 3}}, 1.0 / 3),
                                       fit_spline(bins, {.loads = {0, 2, 4, 5}, .kinetic = true}, 2.0 / 3)};
  return {judge(sweep, fits), fits.front().slope_v_per_pct};
}

}  // namespace cellbench
