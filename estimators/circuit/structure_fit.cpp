#include "estimators/circuit/structure_fit.h"

#include <algorithm>
#include <numbers>
#include <utility>

namespace cellbench {
namespace {

using Complex = std::complex<double>;

constexpr double kQuarterTurn = std::numbers::pi / 2;
/// A flatter arc is no longer told from diffusion or from a resistor.
constexpr ParameterBounds kArcExponent = {0.4, 1};
constexpr ParameterBounds kWarburgExponent = {0.25, 1};
/// How far above the band an arc's apex may lie, as a ratio of frequencies.
constexpr double kReachAboveBand = 30;
constexpr double kStartExponent = 0.8;
constexpr int kStartPlaces = 5;
constexpr int kScoutingSteps = 10;
constexpr size_t kStartsFinished = 2;
constexpr int kFinishingSteps = 150;

class Fitter {
 public:
  Fitter(std::span<const WeightedPoint> points, const Structure& structure)
      : points_(points), structure_(structure), bounds_(structure.size(), {0, kUnlimited}) {
    for (const WeightedPoint& point : points) log_omega_.push_back(std::log(angular_frequency(point.frequency_hz)));
    for (size_t k = 0; k < structure.arcs; ++k) {
      bounds_[Structure::arc(k) + 1] = {-log_omega_.front() - std::log(kReachAboveBand), -log_omega_.back()};
      bounds_[Structure::arc(k) + 2] = kArcExponent;
    }
    if (structure.diffusion == Diffusion::free_exponent) bounds_[structure.warburg() + 1] = kWarburgExponent;
  }

  /// The arcs at every combination of some places that are spread over the band.
  std::vector<std::vector<double>> starts() const {
    if (structure_.arcs == 0) return {start({})};
    std::vector<std::vector<double>> all;
    for (int fast = 0; fast < kStartPlaces; ++fast) {
      if (structure_.arcs == 1) all.push_back(start({fast}));
      for (int slow = fast + 1; structure_.arcs == 2 && slow < kStartPlaces; ++slow) all.push_back(start({fast, slow}));
    }
    return all;
  }

  double improve(std::vector<double>& parameters, int steps) const {
    return minimise([this](std::span<const double> p, Linearisation& result) { linearise(p, result); }, bounds_, steps,
                    parameters);
  }

  StructureFit finish(std::vector<double> parameters) const {
    improve(parameters, kFinishingSteps);
    if (structure_.arcs == 2 && parameters[Structure::arc(0) + 1] > parameters[Structure::arc(1) + 1]) {
      for (size_t i = 0; i < 3; ++i) std::swap(parameters[Structure::arc(0) + i], parameters[Structure::arc(1) + i]);
    }
    StructureFit fit{structure_, std::move(parameters)};
    linearise(fit.parameters, fit.at_minimum);
    return fit;
  }

 private:
  /// The impedance is linear in the elements' sizes, so these follow from the shapes.
  std::vector<double> start(const std::vector<int>& places) const {
    std::vector<double> parameters(structure_.size());
    for (size_t k = 0; k < places.size(); ++k) {
      parameters[Structure::arc(k) + 1] =
          -std::lerp(log_omega_.front(), log_omega_.back(), (places[k] + 0.5) / kStartPlaces);
      parameters[Structure::arc(k) + 2] = kStartExponent;
    }
    if (structure_.diffusion == Diffusion::free_exponent) parameters[structure_.warburg() + 1] = kIdealWarburgExponent;
    Linearisation at_zero;
    linearise(parameters, at_zero);
    const std::vector<double> change = solve_linear(at_zero);
    for (size_t i = 0; i < parameters.size(); ++i) {
      // An arc of negative size becomes a positive one, since one of no size could not move.
      if (bounds_[i].high == kUnlimited) parameters[i] = std::abs(change[i]);
    }
    return parameters;
  }

  void linearise(std::span<const double> p, Linearisation& result) const {
    const size_t rows = 2 * points_.size();
    result.residuals.resize(rows);
    result.jacobian.resize(rows * p.size());
    const auto derivative = [&](size_t point, size_t parameter, Complex value) {
      result.jacobian[parameter * rows + 2 * point] = points_[point].weight_per_ohm * value.real();
      result.jacobian[parameter * rows + 2 * point + 1] = points_[point].weight_per_ohm * value.imag();
    };
    // Adds an element of the given shape and of the size at `parameter`.
    const auto add = [&](size_t point, size_t parameter, Complex shape) {
      derivative(point, parameter, shape);
      result.residuals[2 * point] += points_[point].weight_per_ohm * p[parameter] * shape.real();
      result.residuals[2 * point + 1] += points_[point].weight_per_ohm * p[parameter] * shape.imag();
    };
    for (size_t i = 0; i < points_.size(); ++i) {
      result.residuals[2 * i] = -points_[i].weight_per_ohm * points_[i].impedance_ohm.real();
      result.residuals[2 * i + 1] = -points_[i].weight_per_ohm * points_[i].impedance_ohm.imag();
      add(i, Structure::kSeries, 1);
      if (structure_.inductor) add(i, structure_.inductance(), {0, angular_frequency(points_[i].frequency_hz)});
    }
    for (size_t k = 0; k < structure_.arcs; ++k) {
      const size_t at = Structure::arc(k);
      const Complex turn = std::polar(1.0, kQuarterTurn * p[at + 2]);
      for (size_t i = 0; i < points_.size(); ++i) {
        const Complex log_j_omega_tau(log_omega_[i] + p[at + 1], kQuarterTurn);
        const Complex denominator = 1.0 + std::exp(p[at + 2] * log_j_omega_tau.real()) * turn;
        const Complex shape = std::conj(denominator) / std::norm(denominator);
        const Complex slope = p[at] * shape * (shape - 1.0);
        add(i, at, shape);
        derivative(i, at + 1, slope * p[at + 2]);
        derivative(i, at + 2, slope * log_j_omega_tau);
      }
    }
    if (structure_.diffusion == Diffusion::none) return;
    const size_t at = structure_.warburg();
    const bool free = structure_.diffusion == Diffusion::free_exponent;
    const double exponent = free ? p[at + 1] : kIdealWarburgExponent;
    const Complex turn = std::polar(1.0, -kQuarterTurn * exponent);
    for (size_t i = 0; i < points_.size(); ++i) {
      const Complex shape = std::exp(-exponent * log_omega_[i]) * turn;
      add(i, at, shape);
      if (free) derivative(i, at + 1, -p[at] * shape * Complex(log_omega_[i], kQuarterTurn));
    }
  }

  std::span<const WeightedPoint> points_;
  Structure structure_;
  std::vector<ParameterBounds> bounds_;
  std::vector<double> log_omega_;
};

}  // namespace

EquivalentCircuit StructureFit::circuit() const {
  EquivalentCircuit circuit{.series_ohm = parameters[Structure::kSeries]};
  if (structure.inductor) circuit.inductance_h = parameters[structure.inductance()];
  for (size_t k = 0; k < structure.arcs; ++k) {
    const size_t at = Structure::arc(k);
    circuit.arcs.push_back({parameters[at], std::exp(parameters[at + 1]), parameters[at + 2]});
  }
  if (structure.diffusion != Diffusion::none) circuit.warburg_ohm = parameters[structure.warburg()];
  if (structure.diffusion == Diffusion::free_exponent) circuit.warburg_exponent = parameters[structure.warburg() + 1];
  return circuit;
}

StructureFit fit_structure(std::span<const WeightedPoint> points, const Structure& structure) {
  const Fitter fitter(points, structure);
  std::vector<std::pair<double, std::vector<double>>> scouted;
  for (std::vector<double>& parameters : fitter.starts()) {
    const double cost = fitter.improve(parameters, kScoutingSteps);
    scouted.emplace_back(known(cost) ? cost : kUnlimited, std::move(parameters));
  }
  std::ranges::sort(scouted);
  StructureFit best = fitter.finish(scouted[0].second);
  for (size_t i = 1; i < std::min(kStartsFinished, scouted.size()); ++i) {
    StructureFit fit = fitter.finish(scouted[i].second);
    if (fit.at_minimum.sum_of_squares() < best.at_minimum.sum_of_squares()) best = std::move(fit);
  }
  return best;
}

StructureFit refit_without_inductor(std::span<const WeightedPoint> points, const StructureFit& fit) {
  Structure structure = fit.structure;
  structure.inductor = false;
  std::vector<double> parameters = fit.parameters;
  parameters.resize(structure.size());
  return Fitter(points, structure).finish(std::move(parameters));
}

}  // namespace cellbench
