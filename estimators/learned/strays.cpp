#include "estimators/learned/strays.h"

#include <algorithm>

#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

/// Fewer cannot tell a stray from the rule.
constexpr size_t kFewestExamples = 20;
constexpr double kLeastSpike = 0.025;
constexpr double kUsualStepsInSpike = 8;
constexpr double kMostStrayShare = 0.02;

void unlabel_spikes(CellHistory& cell) {
  std::vector<HealthLabel*> measured;
  std::vector<double> steps;
  for (HealthLabel& label : cell.labels) {
    if (!label.measured) continue;
    if (!measured.empty()) steps.push_back(label.soh - measured.back()->soh);
    measured.push_back(&label);
  }
  if (measured.size() < kFewestExamples) return;
  std::vector<double> sizes(steps.size());
  std::ranges::transform(steps, sizes.begin(), [](double step) { return std::abs(step); });
  const double spike = std::max(kLeastSpike, kUsualStepsInSpike * quantile_of(sizes, 0.5));
  for (size_t i = 1; i < steps.size(); ++i) {
    if (steps[i - 1] * steps[i] < 0 && std::min(sizes[i - 1], sizes[i]) > spike) *measured[i] = {};
  }
}

}  // namespace

double least_margin(const std::string& name, double value) {
  if (name.ends_with("_c")) return 3;
  return name.ends_with("_v") ? 0.005 * std::abs(value) : 0.03 * std::abs(value);
}

void unlabel_strays(const Method& method, std::span<CellHistory> cells) {
  struct Column {
    std::vector<double> values;
    std::vector<HealthLabel*> labels;
  };
  std::map<std::string, Column> columns;
  for (CellHistory& cell : cells) {
    unlabel_spikes(cell);
    for (size_t i = 0; i < cell.labels.size(); ++i) {
      for (const auto& [name, value] : method.measure(cell.observations[i])) {
        if (!std::isfinite(value) || !known(cell.labels[i].soh)) continue;
        columns[name].values.push_back(value);
        columns[name].labels.push_back(&cell.labels[i]);
      }
    }
  }
  for (const auto& [name, column] : columns) {
    if (column.values.size() < kFewestExamples) continue;
    const double low = quantile_of(column.values, 0.05);
    const double high = quantile_of(column.values, 0.95);
    const double reach = std::max((high - low) / 2, 3 * least_margin(name, high));
    std::vector<HealthLabel*> strays;
    for (size_t i = 0; i < column.values.size(); ++i) {
      if (column.values[i] < low - reach || column.values[i] > high + reach) strays.push_back(column.labels[i]);
    }
    // More than that is a second kind of example, or a part of life, and is to be learnt.
    const double most =
        std::max(static_cast<double>(cells.size()), kMostStrayShare * static_cast<double>(column.values.size()));
    if (static_cast<double>(strays.size()) > most) continue;
    for (HealthLabel* label : strays) *label = {};
  }
}

}  // namespace cellbench
