#include "estimators/dva/linear_fit.h"

#include <Eigen/Cholesky>
#include <algorithm>
#include <numeric>

namespace cellbench {
namespace {

Eigen::VectorXd padded(std::span<const double> values, Eigen::Index rows) {
  Eigen::VectorXd vector = Eigen::VectorXd::Zero(rows);
  std::ranges::copy(values, vector.data());
  return vector;
}

}  // namespace

struct LinearFit::Impl {
  Eigen::MatrixXd design;
  Eigen::LDLT<Eigen::MatrixXd> normal;

  Eigen::VectorXd solve(const Eigen::VectorXd& target) const { return normal.solve(design.transpose() * target); }
};

LinearFit::LinearFit(const std::vector<FitColumn>& columns) : impl_(std::make_unique<Impl>()) {
  const auto rows = std::ssize(*std::ranges::max_element(columns, {}, &FitColumn::size));
  const auto count = std::ssize(columns);
  impl_->design.resize(rows, count);
  for (Eigen::Index k = 0; k < count; ++k) impl_->design.col(k) = padded(columns[static_cast<size_t>(k)], rows);
  Eigen::MatrixXd products = Eigen::MatrixXd::Zero(count, count);
  for (Eigen::Index k = 0; k < count; ++k) {
    for (Eigen::Index j = k; j < count; ++j) products(j, k) = impl_->design.col(j).dot(impl_->design.col(k));
  }
  impl_->normal.compute(products);
}

LinearFit::~LinearFit() = default;

FitColumn LinearFit::coefficients(std::span<const double> target) const {
  const Eigen::VectorXd solution = impl_->solve(padded(target, impl_->design.rows()));
  return {solution.data(), solution.data() + solution.size()};
}

FitColumn LinearFit::residuals(std::span<const double> target) const {
  Eigen::VectorXd rest = padded(target, impl_->design.rows());
  rest -= impl_->design * impl_->solve(rest);
  return {rest.data(), rest.data() + rest.size()};
}

double sum_of_squares(std::span<const double> values) {
  return std::inner_product(values.begin(), values.end(), values.begin(), 0.0);
}

}  // namespace cellbench
