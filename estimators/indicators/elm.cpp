#include "estimators/indicators/elm.h"

#include <algorithm>

#include "core/errors.h"
#include "core/json.h"
#include "estimators/learned/float_text.h"

namespace cellbench {
namespace {

/// Below this, a few rows are fitted by noise that the left-out error is too coarse to show.
constexpr double kLeastPenalty = 1e-4;
/// A spread this small against the mean is the rounding of a float.
constexpr double kConstantSpread = 1e-6;

}  // namespace

Elm::Elm(ElmShape shape, const RidgeData& data, Random& random, std::vector<double>& left_out)
    : shape_(std::move(shape)) {
  for (const size_t input : shape_.inputs) {
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (const std::vector<double>& row : data.rows) {
      if (!known(row[input])) continue;
      const double step = row[input] - mean;
      mean += step / ++count;
      squares += step * (row[input] - mean);
    }
    const double deviation = std::sqrt(squares / count);
    means_.push_back(mean);
    gains_.push_back(deviation > kConstantSpread * std::abs(mean) ? 1 / deviation : 0);
  }
  // Gives each unit's sum a variance of about 1.
  const double reach = std::sqrt(3 / static_cast<double>(shape_.inputs.size()));
  for (size_t unit = 0; unit < shape_.hidden; ++unit) {
    hidden_weights_.push_back(static_cast<float>(random.uniform(-1, 1)));
    for (size_t k = 0; k < shape_.inputs.size(); ++k) {
      hidden_weights_.push_back(static_cast<float>(random.uniform(-reach, reach)));
    }
  }
  RidgeData layer{.targets = data.targets, .groups = data.groups};
  for (const std::vector<double>& row : data.rows) layer.rows.push_back(activations(row));
  RidgeFit fit = fit_ridge(layer, {.standardise = false, .least_penalty = kLeastPenalty});
  output_ = std::move(fit.model);
  left_out = std::move(fit.left_out);
}

Elm::Elm(const Json& saved, size_t row_length)
    : shape_{.inputs = saved.at("inputs").get<std::vector<size_t>>(), .direct_links = saved.at("direct_links")},
      means_(saved_numbers(saved, "means", shape_.inputs.size())),
      gains_(saved_numbers(saved, "gains", shape_.inputs.size())),
      hidden_weights_(floats_from_text(saved.at("hidden_weights"))) {
  const size_t width = shape_.inputs.size();
  if (!std::ranges::all_of(shape_.inputs, [&](size_t input) { return input < row_length; }) ||
      !std::ranges::all_of(hidden_weights_, [](float weight) { return std::isfinite(weight); }) ||
      hidden_weights_.size() % (width + 1) != 0) {
    throw InputError({}, "the model's \"inputs\" and \"hidden_weights\" do not fit together");
  }
  shape_.hidden = hidden_weights_.size() / (width + 1);
  output_ = RidgeModel::load(saved.at("output"), shape_.hidden + (shape_.direct_links ? width : 0));
}

Json Elm::save() const {
  return {{"inputs", shape_.inputs},
          {"direct_links", shape_.direct_links},
          {"means", means_},
          {"gains", gains_},
          {"hidden_weights", floats_to_text(hidden_weights_)},
          {"output", output_.save()}};
}

std::vector<double> Elm::activations(std::span<const double> row) const {
  const size_t width = shape_.inputs.size();
  std::vector<double> values(width);
  for (size_t k = 0; k < width; ++k) {
    const double input = row[shape_.inputs[k]];
    values[k] = known(input) ? (input - means_[k]) * gains_[k] : 0;
  }
  for (const float* weight = hidden_weights_.data(); values.size() < width + shape_.hidden;) {
    double sum = *weight++;
    for (size_t k = 0; k < width; ++k) sum += *weight++ * values[k];
    values.push_back(std::tanh(sum));
  }
  if (!shape_.direct_links) values.erase(values.begin(), values.begin() + static_cast<std::ptrdiff_t>(width));
  return values;
}

}  // namespace cellbench
