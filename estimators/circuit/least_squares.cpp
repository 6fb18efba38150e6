#include "estimators/circuit/least_squares.h"

#include <Eigen/Cholesky>
#include <Eigen/QR>
#include <algorithm>
#include <numeric>

namespace cellbench {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

/// Added to a unit diagonal, it keeps a singular problem solvable and is otherwise lost in rounding.
constexpr double kLeastDamping = 1e-14;
constexpr double kMostDamping = 1e10;
constexpr double kConvergedShare = 1e-9;

Eigen::Map<const VectorXd> view(const std::vector<double>& values) {
  return {values.data(), static_cast<Index>(values.size())};
}

Eigen::Map<const MatrixXd> jacobian_of(const Linearisation& problem) {
  const auto rows = static_cast<Index>(problem.residuals.size());
  return {problem.jacobian.data(), rows, static_cast<Index>(problem.jacobian.size()) / rows};
}

/// What brings each column to unit length, since henries and ohms differ by many orders.
VectorXd column_scales(const Linearisation& problem) {
  return jacobian_of(problem).colwise().norm().cwiseMax(1e-100).cwiseInverse();
}

/// In parameters that are scaled to give a unit diagonal.
struct NormalEquations {
  explicit NormalEquations(const Linearisation& problem) : scales(column_scales(problem)) {
    const auto jacobian = jacobian_of(problem);
    matrix = scales.asDiagonal() * jacobian.transpose().lazyProduct(jacobian) * scales.asDiagonal();
    gradient = scales.cwiseProduct(jacobian.transpose().lazyProduct(view(problem.residuals)));
  }

  void freeze(Index i) {
    matrix.row(i).setZero();
    matrix.col(i).setZero();
    gradient[i] = 0;
  }

  VectorXd solve(const VectorXd& right_side, double damping) const {
    MatrixXd damped = matrix;
    damped.diagonal().array() += damping;
    return damped.ldlt().solve(right_side);
  }

  VectorXd scales;
  MatrixXd matrix;
  VectorXd gradient;
};

}  // namespace

double Linearisation::sum_of_squares() const {
  return std::inner_product(residuals.begin(), residuals.end(), residuals.begin(), 0.0);
}

std::vector<double> solve_linear(Linearisation& problem) {
  const VectorXd scales = column_scales(problem);
  const MatrixXd scaled = jacobian_of(problem) * scales.asDiagonal();
  const VectorXd target = -view(problem.residuals);
  const VectorXd solution = scaled.colPivHouseholderQr().solve(target);
  const VectorXd left = scaled * solution - target;
  problem.residuals.assign(left.begin(), left.end());
  const VectorXd change = scales.cwiseProduct(solution);
  return {change.begin(), change.end()};
}

double minimise(const ResidualFunction& function, std::span<const ParameterBounds> bounds, int max_steps,
                std::vector<double>& parameters) {
  Linearisation at;
  function(parameters, at);
  double cost = at.sum_of_squares();
  double damping = 1e-3;
  std::vector<double> trial = parameters;
  for (int step = 0; step < max_steps; ++step) {
    NormalEquations equations(at);
    for (Index i = 0; i < equations.gradient.size(); ++i) {
      const bool held = equations.gradient[i] > 0 ? parameters[i] <= bounds[i].low : parameters[i] >= bounds[i].high;
      if (held) equations.freeze(i);
    }
    for (;; damping *= 4) {
      if (damping > kMostDamping) return cost;
      const VectorXd change = equations.solve(equations.gradient, damping);
      for (Index i = 0; i < change.size(); ++i) {
        trial[i] = std::clamp(parameters[i] - equations.scales[i] * change[i], bounds[i].low, bounds[i].high);
      }
      function(trial, at);
      if (at.sum_of_squares() < cost) break;
    }
    const double gain = cost - at.sum_of_squares();
    cost = at.sum_of_squares();
    parameters = trial;
    damping = std::max(damping / 5, kLeastDamping);
    if (gain < kConvergedShare * cost) break;
  }
  return cost;
}

double variance_of_sum(const Linearisation& at_minimum, std::span<const size_t> indices) {
  const NormalEquations equations(at_minimum);
  VectorXd weights = VectorXd::Zero(equations.scales.size());
  for (const size_t i : indices) weights[static_cast<Index>(i)] = equations.scales[static_cast<Index>(i)];
  return std::abs(weights.dot(equations.solve(weights, kLeastDamping)));
}

}  // namespace cellbench
