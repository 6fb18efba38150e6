#include "estimators/indicators/ranking.h"

#include <algorithm>
#include <numeric>

#include "core/sample.h"

namespace cellbench {
namespace {

constexpr size_t kLifePoints = 100;

double monotonicity(const Trajectory& values) {
  double balance = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] != values[i - 1]) balance += values[i] > values[i - 1] ? 1 : -1;
  }
  return std::abs(balance) / static_cast<double>(values.size() - 1);
}

/// Stretched, centred and of unit length, so that a dot product is a correlation. All zeros for a constant.
Trajectory shape_of(const Trajectory& values) {
  Trajectory shape(kLifePoints);
  for (size_t i = 0; i < kLifePoints; ++i) {
    const double at = static_cast<double>(i * (values.size() - 1)) / (kLifePoints - 1);
    const size_t left = std::min(static_cast<size_t>(at), values.size() - 2);
    shape[i] = std::lerp(values[left], values[left + 1], at - static_cast<double>(left)) - values[0];
  }
  const double mean = std::accumulate(shape.begin(), shape.end(), 0.0) / kLifePoints;
  for (double& value : shape) value -= mean;
  const double length = std::sqrt(std::inner_product(shape.begin(), shape.end(), shape.begin(), 0.0));
  for (double& value : shape) value = length > 0 ? value / length : 0;
  return shape;
}

}  // namespace

IndicatorRank rank_indicator(std::vector<Trajectory> cells) {
  for (Trajectory& cell : cells) std::erase_if(cell, [](double value) { return !known(value); });
  std::erase_if(cells, [](const Trajectory& cell) { return cell.size() < 3; });
  if (cells.empty()) return {};
  IndicatorRank rank{.trendability = 1};
  std::vector<Trajectory> shapes;
  for (const Trajectory& cell : cells) {
    rank.monotonicity += monotonicity(cell) / static_cast<double>(cells.size());
    shapes.push_back(shape_of(cell));
  }
  if (shapes.size() == 1) shapes.push_back(shape_of({0, 1}));
  for (size_t i = 0; i < shapes.size(); ++i) {
    for (size_t j = 0; j < i; ++j) {
      const double correlation = std::inner_product(shapes[i].begin(), shapes[i].end(), shapes[j].begin(), 0.0);
      rank.trendability = std::min(rank.trendability, std::abs(correlation));
    }
  }
  return rank;
}

}  // namespace cellbench
