// Small dense least-squares problems. The only part of the circuit fits that needs Eigen, which compiles slowly.
#pragma once

#include <functional>
#include <span>
#include <vector>

namespace cellbench {

/// Residuals, and their derivatives by each parameter.
struct Linearisation {
  std::vector<double> residuals;
  std::vector<double> jacobian;  ///< Column after column.

  double sum_of_squares() const;
};

struct ParameterBounds {
  double low = 0;
  double high = 0;
};

using ResidualFunction = std::function<void(std::span<const double> parameters, Linearisation& result)>;

/// The change of the parameters that minimises the linearised residuals, which it leaves in `problem`.
std::vector<double> solve_linear(Linearisation& problem);

/// Levenberg-Marquardt within bounds, from `parameters` on. Returns the sum of squares that it reaches.
double minimise(const ResidualFunction& function, std::span<const ParameterBounds> bounds, int max_steps,
                std::vector<double>& parameters);

/// The variance of the sum of the parameters at `indices`, for independent residuals of unit variance. It is huge if
/// they can change without changing the residuals.
double variance_of_sum(const Linearisation& at_minimum, std::span<const size_t> indices);

}  // namespace cellbench
