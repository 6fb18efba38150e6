#include "estimators/signal/pchip.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

namespace cellbench {
namespace {

/// From the two intervals at an end, held back so that the curve keeps the shape of the points.
double end_slope(double width, double next_width, double secant, double next_secant) {
  const double slope = ((2 * width + next_width) * secant - width * next_secant) / (width + next_width);
  if (slope * secant <= 0) return 0;
  return secant * next_secant <= 0 && std::abs(slope) > 3 * std::abs(secant) ? 3 * secant : slope;
}

}  // namespace

Pchip::Pchip(std::vector<double> x, std::vector<double> y) : x_(std::move(x)), y_(std::move(y)) {
  const size_t count = x_.size();
  if (count < 2 || y_.size() != count || std::ranges::adjacent_find(x_, std::greater_equal()) != x_.end()) {
    throw std::invalid_argument("PCHIP needs two points or more, in rising order");
  }
  const auto width = [&](size_t k) { return x_[k + 1] - x_[k]; };
  const auto secant = [&](size_t k) { return (y_[k + 1] - y_[k]) / width(k); };
  slopes_.assign(count, secant(0));
  if (count == 2) return;
  for (size_t k = 1; k + 1 < count; ++k) {
    const double before = 2 * width(k) + width(k - 1);
    const double after = width(k) + 2 * width(k - 1);
    slopes_[k] = secant(k - 1) * secant(k) > 0 ? (before + after) / (before / secant(k - 1) + after / secant(k)) : 0;
  }
  slopes_.front() = end_slope(width(0), width(1), secant(0), secant(1));
  slopes_.back() = end_slope(width(count - 2), width(count - 3), secant(count - 2), secant(count - 3));
}

Pchip::Cubic Pchip::cubic_at(double x) const {
  const auto k = static_cast<size_t>(std::upper_bound(x_.begin() + 1, x_.end() - 1, x) - x_.begin() - 1);
  const double width = x_[k + 1] - x_[k];
  const double secant = (y_[k + 1] - y_[k]) / width;
  const double bend = (slopes_[k] + slopes_[k + 1] - 2 * secant) / width;
  return {x_[k], y_[k], slopes_[k], (secant - slopes_[k]) / width - bend, bend / width};
}

double Pchip::value(double x) const {
  const Cubic c = cubic_at(x);
  const double d = x - c.start;
  return c.constant + d * (c.linear + d * (c.square + d * c.cube));
}

double Pchip::derivative(double x) const {
  const Cubic c = cubic_at(x);
  const double d = x - c.start;
  return c.linear + d * (2 * c.square + 3 * d * c.cube);
}

}  // namespace cellbench
