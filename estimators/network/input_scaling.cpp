#include "estimators/network/input_scaling.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "core/errors.h"
#include "estimators/learned/ridge.h"

namespace cellbench {
namespace {

// Below these a column's spread is noise, as is the current's in a constant-current window.
constexpr double kLeastSpreads[kImageColumns] = {0.05, 0.1, 3, 10};
constexpr double kLeastLabelSpread = 0.05;
constexpr double kFarthest = 100;

struct Moments {
  double count = 0, sum = 0, squares = 0;

  void add(double value) {
    if (!std::isfinite(value)) return;
    count += 1;
    sum += value;
    squares += value * value;
  }
  double mean() const { return count > 0 ? sum / count : 0; }
  double spread(double least) const { return std::sqrt(std::max(squares / count - mean() * mean(), least * least)); }
};

size_t columns_of(const Architecture& architecture) { return architecture.convolutions ? size_t{kImageColumns} : 1; }

}  // namespace

std::span<const float> network_input(const Architecture& architecture, const Observation& observation) {
  constexpr size_t kPixels = kImageRows * kImageColumns;
  if (observation.values.size() != kPixels + ChargeFacts::kCount) {
    throw std::invalid_argument("an observation is not the network's");
  }
  const std::span values(observation.values);
  return architecture.convolutions ? values.first(kPixels)
                                   : values.subspan(kPixels + ChargeFacts::kConstantCurrentAt, 1);
}

NetworkScaling NetworkScaling::fit(const Architecture& architecture, std::span<const CellHistory> cells) {
  std::vector<Moments> columns(columns_of(architecture));
  Moments labels;
  for (const CellHistory& cell : cells) {
    for (const HealthLabel& label : cell.labels) labels.add(label.soh);
    for (const Observation& observation : cell.observations) {
      const std::span<const float> input = network_input(architecture, observation);
      for (size_t i = 0; i < input.size(); ++i) columns[i % columns.size()].add(input[i]);
    }
  }
  NetworkScaling scaling{.label_mean = labels.mean(), .label_spread = labels.spread(kLeastLabelSpread)};
  for (size_t i = 0; i < columns.size(); ++i) {
    const double least = kLeastSpreads[architecture.convolutions ? i : kTimeColumn];
    scaling.means.push_back(columns[i].mean());
    scaling.gains.push_back(columns[i].count > 0 ? 1 / columns[i].spread(least) : 0);
  }
  return scaling;
}

void NetworkScaling::apply(std::span<float> input) const {
  for (size_t row = 0; row < input.size(); row += means.size()) {
    for (size_t column = 0; column < means.size(); ++column) {
      const double scaled = (input[row + column] - means[column]) * gains[column];
      input[row + column] = std::isnan(scaled) ? 0 : static_cast<float>(std::clamp(scaled, -kFarthest, kFarthest));
    }
  }
}

nlohmann::json NetworkScaling::save() const {
  return {{"means", means}, {"gains", gains}, {"label_mean", label_mean}, {"label_spread", label_spread}};
}

NetworkScaling NetworkScaling::load(const Architecture& architecture, const nlohmann::json& saved) {
  const size_t columns = columns_of(architecture);
  NetworkScaling scaling{saved_numbers(saved, "means", columns), saved_numbers(saved, "gains", columns),
                         saved_number(saved, "label_mean"), saved_number(saved, "label_spread")};
  if (scaling.label_spread <= 0 || scaling.label_spread > kFarthest || std::abs(scaling.label_mean) > kFarthest) {
    throw InputError({}, "the scale of the network's labels is impossible");
  }
  return scaling;
}

}  // namespace cellbench
