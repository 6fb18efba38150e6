// Fade is slowing (a square root), steady or quickening, and the past seldom says for sure which. So each shape is
// carried forward, and the interval covers how they differ.
#include "estimators/fusion/remaining_life.h"

#include <algorithm>
#include <vector>

#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

/// Of the logarithm of the remaining life, when it is as long as the life so far and all shapes agree.
constexpr double kLogDeviation = 0.4;

/// When a line in age^power, fitted from `from_age` on and laid through the last point, has lost `margin_ah` more.
double age_to_lose(std::span<const FadePoint> points, double from_age, double power, double margin_ah) {
  std::vector<double> xs;
  std::vector<double> capacities_ah;
  for (size_t i = 0; i < points.size(); ++i) {
    if (points[i].age < from_age && i + 3 < points.size()) continue;
    xs.push_back(std::pow(points[i].age - points[0].age, power));
    capacities_ah.push_back(points[i].capacity_ah);
  }
  const double loss_ah = line_at(xs, capacities_ah, 0) - line_at(xs, capacities_ah, 1);
  if (!(loss_ah > 0)) return kUnknown;
  return std::pow(xs.back() + margin_ah / loss_ah, 1 / power) - (points.back().age - points[0].age);
}

}  // namespace

RemainingLife remaining_life(std::span<const FadePoint> points, double threshold_ah) {
  if (!points.empty() && points.back().capacity_ah <= threshold_ah) return {0, 0, 0};
  if (points.size() < 3 || !(points.back().age > points[0].age)) {
    return {.note = "the capacity is known at fewer than three ages"};
  }
  const FadePoint& now = points.back();
  const double lived = now.age - points[0].age;
  const double margin_ah = now.capacity_ah - threshold_ah;
  const double lost_ah = std::ranges::max(points, {}, &FadePoint::capacity_ah).capacity_ah - now.capacity_ah;
  std::vector<double> logarithms;
  for (const auto& [share_fitted, power] : {std::pair{1.0, 0.5}, {1.0, 1.0}, {0.5, 1.0}, {0.25, 1.0}, {1.0, 1.5}}) {
    const double left = age_to_lose(points, now.age - share_fitted * lived, power, margin_ah);
    if (left > 0) logarithms.push_back(std::log(left));
  }
  if (logarithms.size() < 3 || lost_ah <= now.deviation_ah) return {.note = "no fade shows yet"};
  const double middle = quantile_of(logarithms, 0.5);
  const double of_shapes = (quantile_of(logarithms, 0.84) - quantile_of(logarithms, 0.16)) / 2;
  const double of_capacity = std::log1p(now.deviation_ah / margin_ah + now.deviation_ah / lost_ah);
  const double of_future = kLogDeviation * std::clamp(std::pow(std::exp(middle) / lived, 0.25), 0.7, 2.0);
  const double reach = kDeviationsFor90Pct * std::hypot(of_shapes, of_capacity, of_future);
  return {std::exp(middle), std::exp(middle - reach), std::exp(middle + reach)};
}

}  // namespace cellbench
