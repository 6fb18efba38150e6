#pragma once

#include <memory>
#include <span>
#include <vector>

namespace cellbench {

using FitColumn = std::vector<double>;

/// Least squares with one set of columns and many targets. A column or a target that is shorter than the longest
/// column is padded with zeros, so that penalties can be extra rows. The columns must be independent.
class LinearFit {
 public:
  explicit LinearFit(const std::vector<FitColumn>& columns);
  ~LinearFit();

  FitColumn coefficients(std::span<const double> target) const;
  /// The target less its fit, in all rows.
  FitColumn residuals(std::span<const double> target) const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

double sum_of_squares(std::span<const double> values);

}  // namespace cellbench
