#include "estimators/circuit/kramers_kronig.h"

#include <fmt/format.h>

#include <algorithm>

#include "estimators/circuit/circuit.h"
#include "estimators/circuit/least_squares.h"

namespace cellbench {
namespace {

using Complex = std::complex<double>;

/// The customary limit for a residual.
constexpr double kLimitPct = 1;
constexpr size_t kMinPoints = 8;
/// With fewer, the elements that the points allow cannot follow even a sound spectrum.
constexpr double kMinPointsPerDecade = 2.5;
constexpr double kMaxElementsPerDecade = 5;
constexpr size_t kMaxElements = 60;

double decades(const Spectrum& points) { return std::log10(points.front().frequency_hz / points.back().frequency_hz); }

/// Fits R, L, C and RC elements whose time constants are spread over the band. Any sum of them obeys the relations.
Linearisation fit_elements(const Spectrum& points, size_t elements) {
  Linearisation problem;
  const auto append = [&](std::vector<double>& column, const auto& impedance) {
    for (const ImpedancePoint& point : points) {
      const Complex relative = impedance(point) / std::hypot(point.re_ohm, point.im_ohm);
      column.insert(column.end(), {relative.real(), relative.imag()});
    }
  };
  append(problem.residuals, [](const ImpedancePoint& p) { return Complex(p.re_ohm, p.im_ohm); });
  append(problem.jacobian, [](const ImpedancePoint&) { return Complex(1); });
  append(problem.jacobian, [](const ImpedancePoint& p) { return Complex(0, p.frequency_hz); });
  append(problem.jacobian, [](const ImpedancePoint& p) { return Complex(0, -1 / p.frequency_hz); });
  for (size_t k = 0; k < elements; ++k) {
    const double share = static_cast<double>(k) / static_cast<double>(elements - 1);
    const double corner_hz = points.back().frequency_hz * std::pow(10, share * decades(points));
    append(problem.jacobian, [&](const ImpedancePoint& p) { return 1.0 / Complex(1, p.frequency_hz / corner_hz); });
  }
  solve_linear(problem);
  return problem;
}

/// By the Bayesian information criterion. The paper's own rule, which stops at the first negative resistances, stops
/// too early on a sharp arc and then fails a sound spectrum.
size_t choose_elements(const Spectrum& points) {
  const auto values = static_cast<double>(2 * points.size());
  const auto by_band = static_cast<size_t>(2 + kMaxElementsPerDecade * decades(points));
  size_t best = 2;
  double best_criterion = kUnlimited;
  for (size_t elements = 2; elements <= std::min({by_band, points.size(), kMaxElements}); ++elements) {
    const double criterion = values * std::log(fit_elements(points, elements).sum_of_squares()) +
                             static_cast<double>(elements) * std::log(values);
    if (criterion < best_criterion) {
      best_criterion = criterion;
      best = elements;
    }
  }
  return best;
}

double larger_part_pct(const KramersKronigResidual& residual) {
  return std::max(std::abs(residual.re_pct), std::abs(residual.im_pct));
}

void judge(KramersKronigCheck& check) {
  const KramersKronigResidual worst = std::ranges::max(check.residuals, {}, larger_part_pct);
  check.max_residual_pct = larger_part_pct(worst);
  const auto beyond = std::ranges::count_if(
      check.residuals, [](const KramersKronigResidual& residual) { return larger_part_pct(residual) > kLimitPct; });
  check.verdict = beyond == 0 ? KramersKronigVerdict::passed : KramersKronigVerdict::failed;
  check.reason = beyond == 0
                     ? fmt::format("every residual is within {:g} %", kLimitPct)
                     : fmt::format(
                           "{} of {} points off by more than {:g} %, at most {:.1f} % at {:.4g} Hz: the cell "
                           "drifted, its response is not linear, or the sweep is noisy",
                           beyond, check.residuals.size(), kLimitPct, check.max_residual_pct, worst.frequency_hz);
}

}  // namespace

KramersKronigCheck check_kramers_kronig(const Spectrum& spectrum) {
  Spectrum points;
  std::ranges::copy_if(spectrum, std::back_inserter(points), is_usable);
  std::ranges::stable_sort(points, std::greater(), &ImpedancePoint::frequency_hz);
  const auto count = static_cast<double>(points.size());
  if (points.size() < kMinPoints || decades(points) < 1 || count < kMinPointsPerDecade * decades(points)) {
    return {.reason = fmt::format("the test needs {} points or more, over a decade or more, and {:g} in each decade",
                                  kMinPoints, kMinPointsPerDecade)};
  }
  KramersKronigCheck check{.rc_elements = choose_elements(points)};
  const Linearisation fit = fit_elements(points, check.rc_elements);
  for (size_t i = 0; i < points.size(); ++i) {
    check.residuals.push_back({points[i].frequency_hz, 100 * fit.residuals[2 * i], 100 * fit.residuals[2 * i + 1]});
  }
  check.rms_residual_pct = 100 * std::sqrt(fit.sum_of_squares() / count);
  judge(check);
  return check;
}

const char* to_string(KramersKronigVerdict verdict) {
  if (verdict == KramersKronigVerdict::untested) return "untested";
  return verdict == KramersKronigVerdict::passed ? "passed" : "failed";
}

}  // namespace cellbench
