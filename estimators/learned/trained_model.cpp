#include "estimators/learned/trained_model.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "estimators/learned/strays.h"

namespace cellbench {
namespace {

constexpr size_t kFewestLabels = 3;
constexpr double kMarginOfSpan = 0.1;
/// The whole rated capacity.
constexpr double kWidestDeviation = 1;
constexpr double kHighestSoh = 2;
constexpr double kMostWidening = 20;

int64_t count_labels(const CellHistory& history) {
  return std::ranges::count_if(history.labels, [](const HealthLabel& label) { return known(label.soh); });
}

void widen(std::array<double, 2>& range, double value) {
  range = {std::min(range[0], value), std::max(range[1], value)};
}

}  // namespace

TrainedModel::TrainedModel(const Method& method, ModelCard card, std::span<const ObservedCell> cells,
                           const TrainingProgress& progress)
    : method_(&method), card_(std::move(card)) {
  std::vector<CellHistory> histories;
  for (const ObservedCell& cell : cells) {
    CellHistory history = label_history(cell);
    TrainingCell origin = cell.origin;
    origin.labels = count_labels(history);
    if (origin.labels == 0) continue;
    origin.until_s = cell.measurements.back().time_s;
    card_.training.push_back(std::move(origin));
    histories.push_back(std::move(history));
  }
  unlabel_strays(method, histories);
  for (size_t i = 0; i < histories.size(); ++i) {
    TrainingCell& origin = card_.training[i];
    origin.strays = origin.labels - count_labels(histories[i]);
    origin.labels -= origin.strays;
  }
  train(histories, progress);
}

TrainedModel::TrainedModel(const Method& method, ModelCard card, std::span<const CellHistory> histories)
    : method_(&method), card_(std::move(card)) {
  train(histories, [](double, const std::string&) {});
}

void TrainedModel::train(std::span<const CellHistory> histories, const TrainingProgress& progress) {
  constexpr std::array kEmpty{kUnlimited, -kUnlimited};
  size_t labels = 0;
  card_.soh_range = kEmpty;
  for (const CellHistory& history : histories) {
    for (size_t i = 0; i < history.labels.size(); ++i) {
      if (!known(history.labels[i].soh)) continue;
      ++labels;
      widen(card_.soh_range, history.labels[i].soh);
      for (const auto& [name, value] : method_->measure(history.observations[i])) {
        if (std::isfinite(value)) widen(card_.input_ranges.try_emplace(name, kEmpty).first->second, value);
      }
    }
  }
  if (labels < kFewestLabels) {
    throw InputError({},
                     fmt::format("{} needs {} or more examples with a measured capacity, and the data has {}",
                                 card_.estimator, kFewestLabels, labels),
                     fmt::format("It learns from {} that come before a capacity measurement.", method_->input()));
  }
  model_ = method_->train(histories, card_.settings, progress);
}

CheckedPrediction TrainedModel::predict(std::span<const Observation> so_far) const {
  CheckedPrediction result{model_->predict(so_far.last(std::min(so_far.size(), model_->memory())))};
  std::vector<std::string> notes;
  if (!result.note.empty()) notes.push_back(result.note);
  if (known(result.soh) && !(result.soh > 0 && result.soh < kHighestSoh)) {
    notes.emplace_back("the model's answer is not a possible capacity");
    result.soh = result.deviation = kUnknown;
  }
  std::vector<std::string> outside;
  double farthest = 0;
  for (const auto& [name, value] : method_->measure(so_far.back())) {
    const auto range = card_.input_ranges.find(name);
    if (range == card_.input_ranges.end()) continue;
    const auto [low, high] = range->second;
    const double margin = std::max(kMarginOfSpan * (high - low), least_margin(name, high));
    if (value < low - margin || value > high + margin) {
      farthest = std::max(farthest, (std::max(low - value, value - high) - margin) / (high - low + margin + 1e-12));
      outside.push_back(fmt::format("{} is {:.4g} against {:.4g} to {:.4g}", name, value, low, high));
    }
  }
  // No model knows its error where it has never been. Each width of the range beyond it adds as much again.
  result.widening = std::hypot(1, std::min(farthest, kMostWidening));
  result.deviation *= result.widening;
  if (result.deviation > kWidestDeviation) {
    notes.emplace_back("the model's answer is too uncertain to say anything");
    result.soh = result.deviation = kUnknown;
  }
  result.out_of_range = !outside.empty();
  if (result.out_of_range) notes.push_back("outside the trained range: " + join(outside, " and "));
  result.note = join(notes, "; ");
  return result;
}

}  // namespace cellbench
