#include "estimators/charge/committee.h"

#include <Eigen/Cholesky>
#include <numeric>
#include <set>

#include "core/json.h"
#include "estimators/signal/statistics.h"

namespace cellbench {

using CommitteeExpert = Committee::Expert;
CELLBENCH_JSON(CommitteeExpert, inputs, centre, slopes, slope_covariance, intercept, left_out_variance)

namespace {

using Examples = std::vector<const CommitteeExample*>;

/// The prior on a slope, for inputs in volts or in fractions of the capacity: one that hardly varies counts for
/// nothing.
constexpr double kAbsolutePenalty = 3e-8;
constexpr double kRelativePenalty = 1e-4;

/// Neighbouring cycles err alike, so a cell's hundreds of examples are worth about this many independent ones.
constexpr double kIndependentExamples = 30;
constexpr double kLeastVariance = 1e-8;
constexpr double kWeightPower = -4;
constexpr double kLeastShareOfExamples = 0.2;
constexpr size_t kFewestToCalibrate = 30;

double value_of(const CommitteeExpert& expert, std::span<const double> inputs) {
  double value = expert.intercept;
  for (size_t i = 0; i < expert.inputs.size(); ++i) {
    value += expert.slopes[i] * (inputs[expert.inputs[i]] - expert.centre[i]);
  }
  return value;
}

/// Grows with the distance from the training data.
double leverage_of(const CommitteeExpert& expert, std::span<const double> inputs) {
  const size_t count = expert.inputs.size();
  const auto offset = [&](size_t i) { return inputs[expert.inputs[i]] - expert.centre[i]; };
  double leverage = 0;
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = 0; j < count; ++j) leverage += offset(i) * expert.slope_covariance[i * count + j] * offset(j);
  }
  return std::max(leverage, 0.0);
}

CommitteeExpert fit(const Examples& examples, const std::vector<size_t>& inputs) {
  const auto rows = static_cast<Eigen::Index>(examples.size());
  const auto columns = static_cast<Eigen::Index>(inputs.size());
  Eigen::MatrixXd x(rows, columns);
  Eigen::VectorXd y(rows);
  for (Eigen::Index row = 0; row < rows; ++row) {
    y(row) = examples[row]->target;
    for (Eigen::Index column = 0; column < columns; ++column) x(row, column) = examples[row]->inputs[inputs[column]];
  }
  const Eigen::RowVectorXd centre = x.colwise().mean();
  x.rowwise() -= centre;
  Eigen::MatrixXd gram = x.transpose().lazyProduct(x);
  gram.diagonal() = (gram.diagonal() * (1 + kRelativePenalty)).array() + kAbsolutePenalty;
  const Eigen::MatrixXd inverse = gram.llt().solve(Eigen::MatrixXd::Identity(columns, columns));
  const Eigen::VectorXd slopes = inverse * (x.transpose() * y);
  const Eigen::MatrixXd covariance = inverse * std::max(1.0, static_cast<double>(rows) / kIndependentExamples);
  const auto list = [](const auto& matrix) { return std::vector(matrix.data(), matrix.data() + matrix.size()); };
  return {inputs, list(centre), list(slopes), list(covariance), y.mean()};
}

/// What the expert says of each example when that example's fold is left out; unknown where it cannot.
std::vector<double> left_out_values(std::span<const CommitteeExample> all, const Examples& usable,
                                    const std::vector<size_t>& inputs) {
  std::set<size_t> folds;
  for (const CommitteeExample* example : usable) folds.insert(example->fold);
  std::vector<double> values(all.size(), kUnknown);
  for (const size_t fold : folds) {
    Examples rest = usable;
    std::erase_if(rest, [&](const CommitteeExample* example) { return example->fold == fold; });
    if (rest.size() <= inputs.size()) return {};
    const CommitteeExpert expert = fit(rest, inputs);
    for (const CommitteeExample* example : usable) {
      if (example->fold == fold) values[example - all.data()] = value_of(expert, example->inputs);
    }
  }
  return values;
}

}  // namespace

Opinion pool_opinions(std::span<const Opinion> opinions) {
  double least = kUnlimited;
  for (const Opinion& opinion : opinions) least = known(opinion.value) ? std::min(least, opinion.record) : least;
  double weights = 0;
  double sum = 0;
  double squares = 0;
  for (const Opinion& opinion : opinions) {
    if (!known(opinion.value)) continue;
    const double weight = std::pow(opinion.record / least, 2 * kWeightPower);
    weights += weight;
    sum += weight * opinion.value;
    squares += weight * (opinion.deviation * opinion.deviation + opinion.value * opinion.value);
  }
  if (!(weights > 0)) return {};
  const double mean = sum / weights;
  return {mean, std::sqrt(std::max(squares / weights - mean * mean, kLeastVariance)), least};
}

Committee::Committee(std::span<const CommitteeExample> examples, const std::vector<std::vector<size_t>>& candidates,
                     size_t cell_count) {
  std::vector<std::vector<Opinion>> left_out(examples.size());
  for (const std::vector<size_t>& inputs : candidates) {
    Examples usable;
    for (const CommitteeExample& example : examples) {
      const auto is_known = [&](size_t input) { return known(example.inputs[input]); };
      if (std::all_of(inputs.begin(), inputs.end(), is_known)) usable.push_back(&example);
    }
    const auto count = static_cast<double>(usable.size());
    if (usable.empty() || count < kLeastShareOfExamples * static_cast<double>(examples.size())) continue;
    const std::vector<double> values = left_out_values(examples, usable, inputs);
    if (values.empty()) continue;
    double squares = 0;
    for (const CommitteeExample* one : usable) squares += std::pow(values[one - examples.data()] - one->target, 2);
    Expert& expert = experts_.emplace_back(fit(usable, inputs));
    // The best of many experts on a handful of examples is partly lucky.
    expert.left_out_variance = (squares / count + kLeastVariance) * (1 + 6 / count);
    const double record = std::sqrt(expert.left_out_variance);
    for (size_t i = 0; i < values.size(); ++i) left_out[i].push_back({values[i], record, record});
  }
  std::ranges::stable_sort(experts_, {}, &Expert::left_out_variance);

  std::vector<double> misses;
  for (size_t i = 0; i < examples.size(); ++i) {
    const Opinion pooled = pool_opinions(left_out[i]);
    if (known(pooled.value)) misses.push_back(std::abs(pooled.value - examples[i].target) / pooled.deviation);
  }
  if (misses.size() >= kFewestToCalibrate) {
    deviation_scale_ = std::clamp(quantile_of(misses, 0.9) / kDeviationsFor90Pct, 0.4, 2.0);
  }
  deviation_scale_ *= std::sqrt(1 + 1 / static_cast<double>(cell_count));
}

Committee::Committee(const Json& saved, size_t input_count)
    : experts_(saved.at("experts")), deviation_scale_(saved.at("deviation_scale")) {
  bool sound = deviation_scale_ > 0;
  for (const Expert& expert : experts_) {
    const size_t count = expert.inputs.size();
    sound = sound && expert.centre.size() == count && expert.slopes.size() == count &&
            expert.slope_covariance.size() == count * count && known(expert.intercept) &&
            expert.left_out_variance > 0 &&
            std::ranges::all_of(expert.inputs, [&](size_t input) { return input < input_count; });
  }
  if (!sound) throw std::runtime_error("an expert's numbers do not fit its inputs");
}

Opinion Committee::ask(std::span<const double> inputs, bool wary) const {
  std::vector<Opinion> opinions;
  for (const Expert& expert : experts_) {
    const double value = value_of(expert, inputs);
    const double record = std::sqrt(expert.left_out_variance);
    const double deviation = record * std::sqrt(1 + leverage_of(expert, inputs));
    if (known(value)) opinions.push_back({value, deviation, wary ? deviation : record});
  }
  const Opinion pooled = pool_opinions(opinions);
  return {pooled.value, pooled.deviation * deviation_scale_, pooled.record};
}

Json Committee::save() const { return {{"experts", experts_}, {"deviation_scale", deviation_scale_}}; }

}  // namespace cellbench
