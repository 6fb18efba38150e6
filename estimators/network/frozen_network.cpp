// A run's few checkpoints cannot train 1.7 million weights. Here the convolutions stay as they were drawn, and each
// filter's output is integrated over the charge. That is proportional to the time that the cell spends in each state,
// so a line through these integrals follows a fading cell beyond its last checkpoint.
#include <algorithm>
#include <nlohmann/json.hpp>

#include "estimators/learned/ridge.h"
#include "estimators/network/convolutions.h"
#include "estimators/network/network.h"
#include "estimators/network/network_method.h"

namespace cellbench {
namespace {

constexpr size_t kRows = 128;
// Of the rated capacity: a checkpoint's own repeatability.
constexpr double kLeastDeviation = 0.002;
// Three checkpoints can be fitted exactly in many ways, most of which go astray beyond them.
constexpr double kLeastPenalty = 0.03;
// Interpolated labels miss every recovery and bend of the fade, so the measured ones together weigh this much more.
constexpr size_t kMeasuredWeight = 3;

/// Fixed scales. The room moves the temperature more than aging does, and time enters by the integral.
void scale(std::span<float> image) {
  for (size_t row = 0; row < image.size(); row += kImageColumns) {
    image[row + kVoltageColumn] = (image[row + kVoltageColumn] - 3.7F) / 0.5F;
    image[row + kCurrentColumn] /= 0.25F;
    image[row + kTemperatureColumn] = 0;
    image[row + kTimeColumn] = 0;
  }
}

std::vector<double> integrals_of(const Observation& observation) {
  if (observation.values.size() != kFilters + ChargeFacts::kCount) {
    throw std::invalid_argument("an observation is not the frozen network's");
  }
  return {observation.values.begin(), observation.values.begin() + kFilters};
}

/// A measured label stands several times, and its copies are left out together.
RidgeData weighted_rows(std::span<const CellHistory> cells) {
  std::vector<std::pair<const Observation*, HealthLabel>> examples;
  size_t measured = 0;
  for (const CellHistory& cell : cells) {
    for (size_t i = 0; i < cell.labels.size(); ++i) {
      if (!std::isfinite(cell.labels[i].soh)) continue;
      examples.emplace_back(&cell.observations[i], cell.labels[i]);
      measured += cell.labels[i].measured ? 1 : 0;
    }
  }
  const size_t copies =
      std::max<size_t>(1, kMeasuredWeight * (examples.size() - measured) / std::max<size_t>(1, measured));
  RidgeData data;
  for (size_t i = 0; i < examples.size(); ++i) {
    const auto& [observation, label] = examples[i];
    const size_t count = label.measured ? copies : 1;
    data.rows.insert(data.rows.end(), count, integrals_of(*observation));
    data.targets.insert(data.targets.end(), count, label.soh);
    data.groups.insert(data.groups.end(), count, i);
  }
  return data;
}

class FrozenModel : public Model {
 public:
  explicit FrozenModel(RidgeModel ridge) : ridge_(std::move(ridge)) {}

  Prediction predict(std::span<const Observation> recent) const override {
    const double soh = ridge_.predict(integrals_of(recent.back()));
    if (!std::isfinite(soh)) return {.note = "the network gives no number for this charge"};
    return {soh, std::hypot(ridge_.left_out_rmse, kLeastDeviation)};
  }

  nlohmann::json summary() const override {
    return {{"architecture", "frozen convolutions"}, {"left_out_rmse_pct", 100 * ridge_.left_out_rmse}};
  }
  nlohmann::json save() const override { return ridge_.save(); }

 private:
  RidgeModel ridge_;
};

class FrozenMethod : public ChargeImageMethod {
 public:
  std::vector<SettingSpec> settings() const override { return charge_window_settings(); }

  std::unique_ptr<Model> train(std::span<const CellHistory> cells, const MethodSettings& /*settings*/,
                               const TrainingProgress& /*progress*/) const override {
    const RidgeOptions options{.standardise = false, .least_penalty = kLeastPenalty};
    RidgeModel ridge = fit_ridge(weighted_rows(cells), options).model;
    // Through the last checkpoint, so that a fit which has found no trend holds that, not the mean of the whole run.
    const CellHistory& cell = cells.back();
    for (size_t i = cell.labels.size(); i-- > 0;) {
      if (!cell.labels[i].measured) continue;
      ridge.intercept += cell.labels[i].soh - ridge.predict(integrals_of(cell.observations[i]));
      break;
    }
    return std::make_unique<FrozenModel>(std::move(ridge));
  }

  std::unique_ptr<Model> load(const nlohmann::json& saved, const MethodSettings& /*settings*/) const override {
    return std::make_unique<FrozenModel>(RidgeModel::load(saved, kFilters));
  }

 private:
  std::vector<float> reduce(const ChargeTrace& trace) const override {
    WeightLayout layout;
    const auto layers = make_convolution_layers(layout, kRows);
    static const Floats weights = [&] {
      Random random{1};
      return initial_weights(layout, random);
    }();
    std::vector<float> image = charge_image(trace, kRows);
    // The first row lies half a row's time in, and the last pooling joins two rows.
    const float pooled_row_h = 4 * image[kTimeColumn] / 3600;
    scale(image);
    const std::span<const float> maps = layers->forward(weights.data(), image);
    std::vector<float> integrals(kFilters);
    for (size_t i = 0; i < maps.size(); ++i) integrals[i % kFilters] += pooled_row_h * maps[i];
    return integrals;
  }
};

}  // namespace

const Method& frozen_network_method() {
  static const FrozenMethod method;
  return method;
}

}  // namespace cellbench
