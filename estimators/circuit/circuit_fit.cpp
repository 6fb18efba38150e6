#include "estimators/circuit/circuit_fit.h"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "estimators/circuit/structure_fit.h"

namespace cellbench {
namespace {

constexpr size_t kMinPoints = 4;
/// No meter is better than this share of the magnitude. It keeps rounding from being fitted as a further element.
constexpr double kLeastRelativeError = 1e-6;
/// Below this, a cell's leads do not show, and its faster arcs look like a resistor.
constexpr double kOhmicFromHz = 100;
/// A structure whose criterion is worse than the best by less than this is not ruled out (Kass and Raftery).
constexpr double kRivalWithin = 6;
/// A capacitance times the cell's least impedance does not depend on the cell's size. It is about 0.1 s for a double
/// layer and 100 s for the charge that the particles store; this lies between them.
constexpr double kDiffusionFromS = 3;
/// A tail that is steeper than this is nearer to a capacitor than to diffusion.
constexpr double kCapacitiveExponent = 0.75;
constexpr double kLargestRelativeError = 0.5;
constexpr double kLargestCorrelation = 0.9;
constexpr double kCurvePointsPerDecade = 20;

double degrees_of_freedom(const StructureFit& fit) {
  return static_cast<double>(fit.at_minimum.residuals.size() - fit.parameters.size());
}

/// Each weighted residual is known to have at least unit variance; a larger one shows in the fit.
double residual_variance(const StructureFit& fit) {
  return std::max(1.0, fit.at_minimum.sum_of_squares() / degrees_of_freedom(fit));
}

/// Residuals that run together, from a misfit or from overlapping wavelets, count as fewer independent ones.
double correlation_factor(const Linearisation& at) {
  double sum = 0;
  for (size_t i = 2; i < at.residuals.size(); ++i) sum += at.residuals[i] * at.residuals[i - 2];
  const double correlation = sum > 0 ? std::min(sum / at.sum_of_squares(), kLargestCorrelation) : 0;
  return (1 + correlation) / (1 - correlation);
}

/// Every structure that has no more parameters than there are points.
std::vector<StructureFit> fit_structures(std::span<const WeightedPoint> points, bool reaches_ohmic) {
  std::vector<StructureFit> fits;
  for (size_t arcs = 0; arcs <= 2; ++arcs) {
    for (const Diffusion diffusion : {Diffusion::none, Diffusion::ideal, Diffusion::free_exponent}) {
      const Structure structure{reaches_ohmic, arcs, diffusion};
      if (structure.size() > points.size()) continue;
      fits.push_back(fit_structure(points, structure));
      if (structure.inductor) fits.push_back(refit_without_inductor(points, fits.back()));
    }
  }
  return fits;
}

std::string describe(const Structure& structure) {
  std::string text = structure.inductor ? "L-R" : "R";
  for (size_t k = 0; k < structure.arcs; ++k) text += "-ZARC";
  return structure.diffusion == Diffusion::none ? text : text + "-W";
}

Fitted undetermined(std::string why) { return {.why_undetermined = std::move(why)}; }

Fitted judged(double value, double error) {
  if (error < kLargestRelativeError * value) return {value, error};
  return undetermined("its standard error is more than half of it");
}

/// Which resistances a sum takes in.
struct Resistances {
  bool series = false;
  double arcs_below_f = 0;  ///< The arcs whose capacitance is less than this.

  std::vector<size_t> indices(const StructureFit& fit) const {
    std::vector<size_t> all;
    if (series) all.push_back(Structure::kSeries);
    const std::vector<Zarc> arcs = fit.circuit().arcs;
    for (size_t k = 0; k < arcs.size(); ++k) {
      if (arcs[k].capacitance_f() < arcs_below_f) all.push_back(Structure::arc(k));
    }
    return all;
  }

  double sum_ohm(const StructureFit& fit) const {
    double sum = 0;
    for (const size_t i : indices(fit)) sum += fit.parameters[i];
    return sum;
  }
};

/// The fits of all structures, ranked by the Bayesian information criterion.
class Ranking {
 public:
  explicit Ranking(std::vector<StructureFit> fits) : fits_(std::move(fits)) {
    for (const StructureFit& fit : fits_) noise_variance_ = std::min(noise_variance_, residual_variance(fit));
    std::ranges::stable_sort(fits_, {}, [this](const StructureFit& fit) { return criterion(fit); });
    error_scale_ = residual_variance(best()) * correlation_factor(best().at_minimum);
  }

  const StructureFit& best() const { return fits_.front(); }

  std::vector<FittedParameter> parameters() const {
    const Structure& structure = best().structure;
    std::vector<FittedParameter> all;
    const auto error = [&](size_t i) { return std::sqrt(variance({i})); };
    const auto add = [&](std::string name, size_t i) {
      all.push_back({judged(best().parameters[i], error(i)), std::move(name)});
    };
    if (structure.inductor) add("inductance_h", structure.inductance());
    add("series_ohm", Structure::kSeries);
    for (size_t k = 0; k < structure.arcs; ++k) {
      const size_t at = Structure::arc(k);
      const double time_constant_s = std::exp(best().parameters[at + 1]);
      add(fmt::format("arc{}_resistance_ohm", k + 1), at);
      all.push_back(
          {judged(time_constant_s, time_constant_s * error(at + 1)), fmt::format("arc{}_time_constant_s", k + 1)});
      add(fmt::format("arc{}_exponent", k + 1), at + 2);
    }
    if (structure.diffusion != Diffusion::none) add("warburg_ohm", structure.warburg());
    if (structure.diffusion == Diffusion::free_exponent) add("warburg_exponent", structure.warburg() + 1);
    return all;
  }

  /// Its error includes how far the structures that fit nearly as well disagree.
  Fitted sum(const Resistances& resistances) const {
    const double value_ohm = resistances.sum_ohm(best());
    double spread = 0;
    double weights = 0;
    for (const StructureFit& rival : fits_) {
      const double behind = criterion(rival) - criterion(best());
      if (behind > kRivalWithin) break;
      const double weight = std::exp(-behind / 2);
      spread += weight * std::pow(resistances.sum_ohm(rival) - value_ohm, 2);
      weights += weight;
    }
    return judged(value_ohm, std::sqrt(variance(resistances.indices(best())) + spread / weights));
  }

 private:
  double criterion(const StructureFit& fit) const {
    const double penalty = std::log(static_cast<double>(fit.at_minimum.residuals.size()));
    return fit.at_minimum.sum_of_squares() / noise_variance_ + penalty * static_cast<double>(fit.parameters.size());
  }

  double variance(const std::vector<size_t>& indices) const {
    return error_scale_ * variance_of_sum(best().at_minimum, indices);
  }

  std::vector<StructureFit> fits_;
  double noise_variance_ = kUnlimited;
  double error_scale_ = 1;
};

double rms_residual_pct(std::span<const WeightedPoint> points, const EquivalentCircuit& circuit) {
  double sum = 0;
  for (const WeightedPoint& point : points) {
    sum += std::norm(circuit.impedance_ohm(point.frequency_hz) / point.impedance_ohm - 1.0);
  }
  return 100 * std::sqrt(sum / static_cast<double>(points.size()));
}

/// The rising flank of an arc fits as a Warburg element too: one with a double layer's capacitance that is steep, or
/// that outweighs the arcs.
bool tail_may_be_an_arc(const EquivalentCircuit& circuit, double lowest_omega, double diffusion_from_f) {
  const double tail_ohm = circuit.warburg_ohm * std::pow(lowest_omega, -circuit.warburg_exponent);
  double arcs_ohm = 0;
  for (const Zarc& arc : circuit.arcs) arcs_ohm += arc.resistance_ohm;
  return lowest_omega * tail_ohm * diffusion_from_f > 1 &&
         (circuit.warburg_exponent > kCapacitiveExponent || tail_ohm > arcs_ohm);
}

/// Takes back what only the circuit's shape outside the band would say.
void withhold_extrapolations(CircuitFit& fit, bool reaches_ohmic, double diffusion_from_f) {
  const EquivalentCircuit& circuit = fit.circuit;
  const double lowest_omega = angular_frequency(fit.min_hz);
  const Fitted cut_off = undetermined("the band ends before the top of the slowest arc");
  bool misses_an_arc = tail_may_be_an_arc(circuit, lowest_omega, diffusion_from_f);
  bool shows_an_arc = false;
  for (size_t k = 0; k < circuit.arcs.size(); ++k) {
    const bool at_interface = circuit.arcs[k].capacitance_f() < diffusion_from_f;
    shows_an_arc = shows_an_arc || at_interface;
    if (circuit.arcs[k].time_constant_s * lowest_omega < 0.999) continue;
    // Its time constant is held at a bound, which shifts its other parameters too.
    for (FittedParameter& parameter : fit.parameters) {
      if (parameter.name.starts_with(fmt::format("arc{}_", k + 1))) parameter = {cut_off, parameter.name};
    }
    misses_an_arc = misses_an_arc || at_interface;
  }
  if (!shows_an_arc) fit.charge_transfer_ohm = undetermined("the spectrum shows no arc");
  if (misses_an_arc) fit.charge_transfer_ohm = fit.total_resistance_ohm = cut_off;
  if (!reaches_ohmic) {
    fit.r0_ohm = fit.charge_transfer_ohm =
        undetermined(fmt::format("the band ends at {:.3g} Hz, too low to tell R0 from the faster arcs", fit.max_hz));
  }
}

CircuitFit fit_points(std::vector<WeightedPoint> points) {
  CircuitFit fit{.points = points.size()};
  if (points.size() < kMinPoints) {
    fit.r0_ohm = fit.charge_transfer_ohm = fit.total_resistance_ohm =
        undetermined(fmt::format("a fit needs {} points or more", kMinPoints));
    return fit;
  }
  std::ranges::stable_sort(points, std::greater(), &WeightedPoint::frequency_hz);
  fit.max_hz = points.front().frequency_hz;
  fit.min_hz = points.back().frequency_hz;
  const bool reaches_ohmic = fit.max_hz >= kOhmicFromHz;
  const auto magnitude_ohm = [](const WeightedPoint& point) { return std::abs(point.impedance_ohm); };
  const double diffusion_from_f = kDiffusionFromS / magnitude_ohm(std::ranges::min(points, {}, magnitude_ohm));
  const Ranking ranking(fit_structures(points, reaches_ohmic));
  fit.structure = describe(ranking.best().structure);
  fit.circuit = ranking.best().circuit();
  fit.parameters = ranking.parameters();
  fit.r0_ohm = ranking.sum({.series = true});
  fit.charge_transfer_ohm = ranking.sum({.arcs_below_f = diffusion_from_f});
  fit.total_resistance_ohm = ranking.sum({.series = true, .arcs_below_f = diffusion_from_f});
  fit.rms_residual_pct = rms_residual_pct(points, fit.circuit);
  withhold_extrapolations(fit, reaches_ohmic, diffusion_from_f);
  return fit;
}

/// `error_ohm` is the least that the real and the imaginary part each have.
WeightedPoint weighted(const ImpedancePoint& point, double error_ohm) {
  const std::complex<double> z(point.re_ohm, point.im_ohm);
  return {point.frequency_hz, z, 1 / std::max(error_ohm, kLeastRelativeError * std::abs(z))};
}

}  // namespace

Spectrum CircuitFit::curve() const {
  if (!fitted()) return {};
  const int steps = 1 + static_cast<int>(kCurvePointsPerDecade * std::log10(max_hz / min_hz));
  std::vector<double> frequencies_hz;
  for (int i = 0; i <= steps; ++i) frequencies_hz.push_back(max_hz * std::pow(min_hz / max_hz, 1.0 * i / steps));
  return circuit.spectrum(frequencies_hz);
}

CircuitFit fit_circuit(const Spectrum& spectrum) {
  std::vector<WeightedPoint> points;
  for (const ImpedancePoint& point : spectrum) {
    if (is_usable(point)) points.push_back(weighted(point, 0));
  }
  return fit_points(std::move(points));
}

CircuitFit fit_circuit(const OnlineSpectrum& spectrum) {
  std::vector<WeightedPoint> points;
  for (const OnlinePoint& point : spectrum.points) {
    if (!point.valid || !is_usable(point) || !std::isfinite(point.uncertainty_ohm)) continue;
    points.push_back(weighted(point, point.uncertainty_ohm / std::numbers::sqrt2));
  }
  return fit_points(std::move(points));
}

}  // namespace cellbench
