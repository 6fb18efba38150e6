#include "estimators/learned/ridge.h"

#include <fmt/format.h>

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <algorithm>
#include <map>
#include <numeric>

#include "core/errors.h"
#include "core/json.h"

namespace cellbench {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kPenaltiesPerDecade = 2;

bool all_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

void check(const RidgeData& data, const RidgeOptions& options) {
  const size_t count = data.rows.size();
  const auto sound = [&](const std::vector<double>& row) {
    return row.size() == data.rows[0].size() && all_finite(row);
  };
  if (count < 2 || data.targets.size() != count || (!data.groups.empty() && data.groups.size() != count) ||
      !std::ranges::all_of(data.rows, sound) || !all_finite(data.targets)) {
    throw std::invalid_argument("ridge regression needs two or more finite rows of one length, each with a target");
  }
  if (!(options.least_penalty > 0 && options.least_penalty <= options.most_penalty)) {
    throw std::invalid_argument("ridge regression needs a range of positive penalties");
  }
}

/// The principal components of centred inputs: `inputs` = `scores` * sqrt(`squares`) * an orthonormal matrix.
struct Components {
  MatrixXd scores;
  VectorXd squares;

  explicit Components(const MatrixXd& inputs) : scores(inputs.rows(), 0) {
    if (inputs.cols() == 0) return;
    const bool wide = inputs.cols() > inputs.rows();
    const MatrixXd tall = wide ? MatrixXd(inputs.transpose()) : inputs;
    const Eigen::SelfAdjointEigenSolver<MatrixXd> solver(MatrixXd(tall.transpose() * tall));
    const Index rank = (solver.eigenvalues().array() > 1e-12 * solver.eigenvalues().maxCoeff()).count();
    squares = solver.eigenvalues().tail(rank);
    scores = solver.eigenvectors().rightCols(rank);
    if (!wide) scores = MatrixXd(inputs * scores) * squares.cwiseSqrt().cwiseInverse().asDiagonal();
  }
};

/// Rows that are left out together. The fit is B diag(shrinkage) B' y for an orthonormal B, so their errors without
/// them follow from their errors with them, and nothing is fitted twice.
struct Fold {
  std::vector<Index> rows;
  MatrixXd basis;
  MatrixXd products;  ///< Only for more rows than components, where Woodbury's identity gives the smaller system.

  VectorXd left_out_errors(const VectorXd& errors, const VectorXd& shrinkage) const {
    const VectorXd own = errors(rows);
    if (products.size() == 0) {
      MatrixXd system = MatrixXd(basis * (-shrinkage).asDiagonal()) * basis.transpose();
      system.diagonal().array() += 1;
      return system.ldlt().solve(own);
    }
    MatrixXd system = -products;
    system.diagonal() += shrinkage.cwiseInverse();
    const VectorXd change = system.ldlt().solve(VectorXd(basis.transpose() * own));
    return own + basis * change;
  }
};

std::vector<Fold> make_folds(const std::vector<size_t>& groups, const MatrixXd& basis) {
  const bool grouped = std::ranges::adjacent_find(groups, std::not_equal_to{}) != groups.end();
  std::map<size_t, std::vector<Index>> members;
  for (Index row = 0; row < basis.rows(); ++row) {
    const auto at = static_cast<size_t>(row);
    members[grouped ? groups[at] : at].push_back(row);
  }
  std::vector<Fold> folds;
  for (const auto& [group, rows] : members) {
    Fold& fold = folds.emplace_back(Fold{.rows = rows, .basis = basis(rows, Eigen::all)});
    if (fold.basis.rows() > basis.cols()) fold.products = fold.basis.transpose() * fold.basis;
  }
  return folds;
}

}  // namespace

RidgeFit fit_ridge(const RidgeData& data, const RidgeOptions& options) {
  check(data, options);
  const Index count = std::ssize(data.rows);
  const Index width = std::ssize(data.rows[0]);
  const double root_count = std::sqrt(static_cast<double>(count));
  MatrixXd inputs(count, width);
  for (Index row = 0; row < count; ++row) {
    inputs.row(row) = Eigen::RowVectorXd::Map(data.rows[static_cast<size_t>(row)].data(), width);
  }
  const VectorXd targets = VectorXd::Map(data.targets.data(), count);

  VectorXd means(width);
  VectorXd scales(width);
  for (Index k = 0; k < width; ++k) {
    means(k) = inputs.col(k).mean();
    inputs.col(k).array() -= means(k);
    const double deviation = inputs.col(k).norm() / root_count;
    const bool varies = deviation > 1e-12 * std::abs(means(k));
    scales(k) = !varies ? 0 : options.standardise ? 1 / deviation : 1;
    inputs.col(k) *= scales(k);
  }

  const Components components(inputs);
  const Index rank = components.squares.size();
  MatrixXd basis(count, rank + 1);
  basis.leftCols(rank) = components.scores;
  basis.col(rank).setConstant(1 / root_count);
  const VectorXd projection = basis.transpose() * targets;
  const std::vector<Fold> folds = make_folds(data.groups, basis);
  const double unit = components.squares.sum() / static_cast<double>(std::max<Index>(width, 1));

  RidgeFit fit{.model = {.left_out_rmse = kUnlimited}};
  const auto steps = std::lround(kPenaltiesPerDecade * std::log10(options.most_penalty / options.least_penalty));
  for (long step = 0; step <= steps; ++step) {
    const double penalty = options.most_penalty * std::pow(10, static_cast<double>(-step) / kPenaltiesPerDecade);
    VectorXd shrinkage = VectorXd::Ones(rank + 1);
    shrinkage.head(rank) = components.squares.array() / (components.squares.array() + penalty * unit);
    const VectorXd errors = targets - basis * VectorXd(shrinkage.cwiseProduct(projection));
    VectorXd left_out(count);
    for (const Fold& fold : folds) left_out(fold.rows) = fold.left_out_errors(errors, shrinkage);
    const double rmse = left_out.norm() / root_count;
    if (step > 0 && !(rmse < fit.model.left_out_rmse)) continue;
    fit.model = {.penalty = penalty, .left_out_rmse = rmse};
    left_out = targets - left_out;
    fit.left_out.assign(left_out.begin(), left_out.end());
  }

  const VectorXd shrunk = projection.head(rank).array() / (components.squares.array() + fit.model.penalty * unit);
  const VectorXd weights = scales.cwiseProduct(VectorXd(inputs.transpose() * VectorXd(components.scores * shrunk)));
  fit.model.weights.assign(weights.begin(), weights.end());
  fit.model.intercept = targets.mean() - weights.dot(means);
  return fit;
}

double RidgeModel::predict(std::span<const double> inputs) const {
  if (inputs.size() != weights.size()) throw std::invalid_argument("a ridge model got the wrong number of inputs");
  return std::inner_product(weights.begin(), weights.end(), inputs.begin(), intercept);
}

Json RidgeModel::save() const {
  return {{"intercept", intercept}, {"weights", weights}, {"penalty", penalty}, {"left_out_rmse", left_out_rmse}};
}

RidgeModel RidgeModel::load(const Json& saved, size_t inputs) {
  RidgeModel model{.intercept = saved_number(saved, "intercept"),
                   .weights = saved_numbers(saved, "weights", inputs),
                   .penalty = saved_number(saved, "penalty"),
                   .left_out_rmse = saved_number(saved, "left_out_rmse")};
  if (model.left_out_rmse < 0) throw InputError({}, "the model's \"left_out_rmse\" is negative");
  return model;
}

double saved_number(const Json& saved, const char* key) {
  const auto found = saved.find(key);
  if (found == saved.end() || !found->is_number() || !std::isfinite(found->get<double>())) {
    throw InputError({}, fmt::format("the model needs a number as \"{}\"", key));
  }
  return found->get<double>();
}

std::vector<double> saved_numbers(const Json& saved, const char* key, size_t count) {
  const auto found = saved.find(key);
  const auto finite = [](const Json& value) { return value.is_number() && std::isfinite(value.get<double>()); };
  if (found == saved.end() || !found->is_array() || found->size() != count ||
      !std::all_of(found->begin(), found->end(), finite)) {
    throw InputError({}, fmt::format("the model needs a list of {} numbers as \"{}\"", count, key));
  }
  return found->get<std::vector<double>>();
}

}  // namespace cellbench
