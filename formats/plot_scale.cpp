#include "formats/plot_scale.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

constexpr double kMargin = 0.05;
/// Keeps differences and powers of ten finite.
constexpr double kLargest = 1e100;

/// The smallest of 1, 2 and 5 times a power of ten that is at least `least`.
double round_step(double least) {
  const double decade = std::pow(10, std::floor(std::log10(least)));
  for (const double factor : {1, 2, 5}) {
    if (factor * decade >= least) return factor * decade;
  }
  return 10 * decade;
}

std::string tick_label(double value) {
  const std::string digits = fmt::format("{:.12g}", std::abs(value));
  return value < 0 ? "−" + digits : digits;
}

}  // namespace

PlotScale::PlotScale(const PlotAxis& axis, const std::vector<double>& values) : log_(axis.log) {
  for (const double value : values) {
    if (!can_show(value)) continue;
    low_ = std::min(low_, position(value));
    high_ = std::max(high_, position(value));
  }
  if (low_ > high_) low_ = high_ = 0;
  if (can_show(axis.low)) low_ = position(axis.low);
  if (can_show(axis.high)) high_ = position(axis.high);
  const double margin = kMargin * std::max(span(), 0.0);
  if (!can_show(axis.low)) low_ -= margin;
  if (!can_show(axis.high)) high_ += margin;
  if (span() < axis.least_span) widen_to(axis.least_span);
  if (span() <= 1e-9 * std::abs(high_) + 1 / kLargest) {
    widen_to(log_ || std::abs(high_) < 1 / kLargest ? 2 : 0.2 * std::abs(high_));
  }
}

bool PlotScale::can_show(double value) const { return std::abs(value) < kLargest && (!log_ || value > 1 / kLargest); }

double PlotScale::position(double value) const { return log_ ? std::log10(value) : value; }

double PlotScale::share(double value) const { return (position(value) - low_) / span(); }

void PlotScale::widen_to(double span) {
  const double middle = (low_ + high_) / 2;
  low_ = middle - span / 2;
  high_ = middle + span / 2;
}

std::vector<PlotTick> PlotScale::linear_ticks(double low, double high, int most) const {
  const double step = round_step((high - low) / most);
  const double first = std::ceil(low / step);
  std::vector<PlotTick> ticks;
  for (int i = 0; i <= most && (first + i) * step <= high; ++i) {
    ticks.push_back({share((first + i) * step), tick_label((first + i) * step)});
  }
  return ticks;
}

std::vector<PlotTick> PlotScale::ticks(int most) const {
  if (!log_) return linear_ticks(low_, high_, most);
  if (span() < 1) return linear_ticks(std::pow(10, low_), std::pow(10, high_), most);
  const int decades_per_label = static_cast<int>(std::ceil(span() / most));
  const int last_factor = span() > 5 ? 1 : 9;
  std::vector<PlotTick> ticks;
  for (int decade = static_cast<int>(std::floor(low_)); decade <= high_; ++decade) {
    for (int factor = 1; factor <= last_factor; ++factor) {
      const double value = factor * std::pow(10, decade);
      const bool labelled =
          factor == 1 ? decade % decades_per_label == 0 : span() < 2.5 && (factor == 2 || factor == 5);
      if (share(value) >= 0 && share(value) <= 1) ticks.push_back({share(value), labelled ? tick_label(value) : ""});
    }
  }
  return ticks;
}

}  // namespace cellbench
