#include "estimators/charge/charge_model.h"

#include <fmt/format.h>

#include <set>

#include "core/json.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

using F = ChargeFeature;
using Candidates = std::vector<std::vector<size_t>>;

constexpr size_t kLevels = 12;
/// An input for each pair of levels follows the features that are not the curve.
constexpr size_t kInputCount = F::curve + kLevels * kLevels;
constexpr size_t kMostFolds = 5;
constexpr size_t kFoldsOfOneCell = 3;
constexpr size_t kExamplesForAnInput = 6;
constexpr double kSurprisingDeviations = 3;
constexpr double kFarBelowTraining = 0.1;
constexpr double kFlatShare = 0.75;
constexpr double kLeastBend = 1.75;
/// Those experts are scored only on the charges that pass their voltages, which flatters them.
constexpr double kHandicapBetweenVoltages = 1.5;

constexpr const char* kFeatureNames[] = {"charge",

                                         "charge at constant current",
                                         "extrapolated tail",
                                         "final current",
                                         "top voltage",
                                         "mean voltage",
                                         "voltage at 30 s",
                                         "voltage at 300 s",
                                         "charge in the top 50 mV",
                                         "charge in the top 100 mV",
                                         "charge in the top 200 mV",
                                         "charge in the top 300 mV",
                                         "pause",
                                         "taper to 80 %",
                                         "taper to 55 %",
                                         "taper to 35 %"};

double early_rise_v(std::span<const float> features) {
  return features[F::voltage_at_300_s] - features[F::voltage_at_30_s];
}

size_t span_input(size_t lower, size_t upper) { return F::curve + lower * kLevels + upper; }

/// Spread over the voltages that the training charges pass, so that a flat curve gets close levels.
std::vector<double> choose_levels_v(std::span<const ChargeExample> examples) {
  std::vector<double> passed_v;
  std::vector<double> tops_v;
  for (const ChargeExample& example : examples) {
    passed_v.insert(passed_v.end(), example.features.begin() + F::curve, example.features.end());
    tops_v.push_back(example.features.back());
  }
  const double highest_v = quantile_of(tops_v, 0.05) - 0.002;
  std::erase_if(passed_v, [&](double voltage_v) { return voltage_v > highest_v; });
  passed_v.push_back(highest_v);
  std::vector<double> levels_v;
  for (size_t i = 1; i <= kLevels; ++i) {
    // Closer at the bottom, where a little more of the curve tells much more.
    levels_v.push_back(quantile_of(passed_v, std::pow(static_cast<double>(i) / kLevels, 1.5)));
  }
  return levels_v;
}

/// The charge, which nearly is the capacity, and up to two features that say what the window has missed.
Candidates candidates_from_start(size_t most_inputs) {
  Candidates candidates;
  for (size_t first = F::charge; first < F::pause; ++first) {
    candidates.push_back({first});
    if (first == F::charge || most_inputs < 2) continue;
    candidates.push_back({F::charge, first});
    for (size_t second = first + 1; second < F::pause && most_inputs > 2; ++second) {
      candidates.push_back({F::charge, first, second});
    }
  }
  if (most_inputs > 4) {
    for (std::vector<size_t>& inputs : candidates) inputs.push_back(F::pause);
  }
  return candidates;
}

Candidates candidates_between_voltages(size_t most_inputs) {
  Candidates candidates;
  for (size_t lower = 0; lower + 1 < kLevels; ++lower) {
    for (size_t upper = kLevels - 1; upper > lower; upper -= std::min<size_t>(upper, 3)) {
      candidates.push_back({span_input(lower, upper)});
      const size_t middle = (lower + upper) / 2;
      std::vector<size_t> parts = {span_input(middle, upper)};
      if (middle > lower) parts.push_back(span_input(lower, middle));
      if (middle > lower) candidates.push_back(parts);
      if (upper + 1 < kLevels) continue;
      for (const size_t taper : {F::taper_to_80_pct, F::taper_to_55_pct, F::taper_to_35_pct}) {
        candidates.push_back(parts);
        candidates.back().push_back(taper);
      }
    }
  }
  candidates.push_back({F::taper_to_80_pct, F::taper_to_55_pct, F::taper_to_35_pct});
  std::erase_if(candidates, [&](const std::vector<size_t>& inputs) { return inputs.size() > most_inputs; });
  return candidates;
}

void forget_start(std::vector<double>& inputs) { std::fill_n(inputs.begin(), F::pause, kUnknown); }

}  // namespace

ChargeRateModel::ChargeRateModel(std::span<const ChargeExample> examples, bool charge_only)
    : levels_v_(choose_levels_v(examples)) {
  std::set<size_t> cells;
  std::set<double> measured;
  std::vector<double> early_rises_v;
  for (const ChargeExample& example : examples) {
    cells.insert(example.cell);
    if (known(early_rise_v(example.features))) early_rises_v.push_back(early_rise_v(example.features));
    if (example.label.measured) measured.insert(example.label.soh);
    c_rate_ += example.features[F::c_rate] / static_cast<double>(examples.size());
    least_charge_ = std::min<double>(least_charge_, example.features[F::charge]);
    // Where no training charge stops inside the window, any that does has ended early.
    if (example.features[F::window_filled] != 0) continue;
    lowest_top_v_ = std::min<double>(lowest_top_v_, example.features[F::top_voltage_v]);
    highest_end_c_rate_ = std::max<double>(highest_end_c_rate_, example.features[F::end_c_rate]);
  }
  if (!early_rises_v.empty()) least_early_rise_v_ = quantile_of(early_rises_v, 0.05);
  std::vector<CommitteeExample> rows;
  for (const ChargeExample& example : examples) {
    // One cell is left out by stretches of its life, which asks for extrapolation as the future does.
    const size_t fold = cells.size() > 1 ? example.cell % kMostFolds : rows.size() * kFoldsOfOneCell / examples.size();
    rows.push_back({inputs_of(example.features), example.label.soh, fold});
    if (example.part_full) forget_start(rows.back().inputs);
  }
  if (charge_only) {
    from_start_ = Committee(rows, {{F::charge}}, cells.size());
    return;
  }
  // Interpolated labels add no freedom, except where the checkpoints follow charges at another current.
  const size_t freedom = measured.empty() ? 2 : measured.size() - 1;
  const size_t most_inputs = std::max<size_t>(1, std::min(examples.size() / kExamplesForAnInput, freedom));
  from_start_ = Committee(rows, candidates_from_start(most_inputs), cells.size());
  const Candidates spans = candidates_between_voltages(most_inputs);
  between_voltages_ = Committee(rows, spans, cells.size());
  for (CommitteeExample& row : rows) row.target = row.inputs[F::voltage_at_300_s];
  std::erase_if(rows, [](const CommitteeExample& row) { return !known(row.target); });
  start_voltage_ = Committee(rows, spans, cells.size());
}

ChargeRateModel::ChargeRateModel(const Json& saved)
    : c_rate_(saved.at("c_rate")),
      lowest_top_v_(saved.at("lowest_top_v")),
      highest_end_c_rate_(saved.at("highest_end_c_rate")),
      least_charge_(saved.at("least_charge")),
      least_early_rise_v_(saved.at("least_early_rise_v")),
      levels_v_(saved.at("levels_v").get<std::vector<double>>()),
      from_start_(saved.at("from_start"), kInputCount),
      between_voltages_(saved.at("between_voltages"), kInputCount),
      start_voltage_(saved.at("start_voltage"), kInputCount) {
  if (levels_v_.size() != kLevels || !(c_rate_ > 0))
    throw std::runtime_error("its voltage levels or current are wrong");
}

Json ChargeRateModel::save() const {
  return {{"c_rate", c_rate_},
          {"lowest_top_v", lowest_top_v_},
          {"highest_end_c_rate", highest_end_c_rate_},
          {"least_charge", least_charge_},
          {"least_early_rise_v", least_early_rise_v_},
          {"levels_v", levels_v_},
          {"from_start", from_start_.save()},
          {"between_voltages", between_voltages_.save()},
          {"start_voltage", start_voltage_.save()}};
}

std::vector<double> ChargeRateModel::inputs_of(std::span<const float> features) const {
  std::vector<double> inputs(features.begin(), features.begin() + F::curve);
  std::vector<double> charges;
  for (const double level_v : levels_v_) charges.push_back(charge_up_to(features, level_v));
  for (const double lower : charges) {
    for (const double upper : charges) inputs.push_back(upper - lower);
  }
  return inputs;
}

bool ChargeRateModel::ended_early(std::span<const float> features) const {
  return features[F::window_filled] == 0 && (features[F::top_voltage_v] < lowest_top_v_ - 0.02 ||
                                             features[F::end_c_rate] > 1.2 * highest_end_c_rate_ + 0.01);
}

bool ChargeRateModel::looks_part_full(std::span<const float> features) const {
  // An empty cell's voltage shoots up at first, and then bends over.
  const double rise_v = early_rise_v(features);
  const double next_rise_v = features[F::voltage_at_570_s] - features[F::voltage_at_300_s];
  if (rise_v < kFlatShare * least_early_rise_v_ && rise_v < kLeastBend * next_rise_v) return true;

  const std::vector<double> inputs = inputs_of(features);
  const Opinion between = between_voltages_.ask(inputs);
  const Opinion start_v = start_voltage_.ask(inputs);
  // Either sign alone is also seen in a cell that merely differs from those trained on.
  const double too_little = (between.value - from_start_.ask(inputs).value) / between.deviation;
  const double too_high = (inputs[F::voltage_at_300_s] - start_v.value) / start_v.deviation;
  if (inputs[F::charge] < least_charge_ - kFarBelowTraining && too_little > 1) return true;
  return too_little + too_high > 2 * kSurprisingDeviations && std::min(too_little, too_high) > 1;
}

Opinion ChargeRateModel::of_whole_charge(std::span<const float> features) const {
  const std::vector<double> inputs = inputs_of(features);
  Opinion between = between_voltages_.ask(inputs);
  between.record *= kHandicapBetweenVoltages;
  return pool_opinions(std::array{from_start_.ask(inputs), between});
}

Opinion ChargeRateModel::of_part(std::span<const float> features, bool part_full) const {
  const std::vector<double> inputs = inputs_of(features);
  Opinion opinion = between_voltages_.ask(inputs, /*wary=*/true);
  // The cell holds more than if this charge had filled it from empty.
  const double floor = part_full && !ended_early(features) ? from_start_.ask(inputs).value : kUnknown;
  if (opinion.value < floor) opinion = {floor, std::max(opinion.deviation, floor - opinion.value)};
  return opinion;
}

Json ChargeRateModel::summary() const {
  const auto best = [&](const Committee& committee) -> Json {
    if (committee.experts().empty()) return nullptr;
    const Committee::Expert& expert = committee.experts().front();
    std::vector<std::string> names;
    for (const size_t input : expert.inputs) {
      const size_t pair = input - F::curve;
      names.push_back(input < std::size(kFeatureNames) ? kFeatureNames[input]
                      : input < F::curve               ? "another feature"
                                         : fmt::format("charge from {:.3f} to {:.3f} V", levels_v_[pair / kLevels],
                                                       levels_v_[pair % kLevels]));
    }
    return {{"inputs", names}, {"left_out_rmse_pct", 100 * std::sqrt(expert.left_out_variance)}};
  };
  return {
      {"c_rate", c_rate_}, {"best_from_start", best(from_start_)}, {"best_between_voltages", best(between_voltages_)}};
}

}  // namespace cellbench
