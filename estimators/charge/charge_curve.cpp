// The `charge-curve` method: a model for each charging current that the training data has.
#include <fmt/format.h>

#include "core/json.h"
#include "estimators/charge/charge_model.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

using F = ChargeFeature;

constexpr size_t kRememberedCharges = 8;
constexpr size_t kMostRates = 8;
constexpr size_t kFewestExamples = 3;
/// Aging raises the early voltage by a millivolt or two a cycle.
constexpr double kPartFullRiseV = 0.02;
constexpr double kPartFullCharge = 0.035;
constexpr double kComparisonError = 0.005;

double rate_distance(double c_rate, double other) { return std::abs(std::log(c_rate / other)); }
bool same_rate(double c_rate, double other) { return rate_distance(c_rate, other) < 0.1; }

/// Whether the last of `recent` began higher than those before it, and so got further or took less. A cell that has
/// merely cooled down begins higher too.
bool began_part_full(std::span<const Observation> recent) {
  const std::vector<float>& now = recent.back().values;
  const auto rise = [&](size_t feature) {
    std::vector<double> values;
    for (const Observation& earlier : recent.first(recent.size() - 1)) {
      if (same_rate(earlier.values[F::c_rate], now[F::c_rate])) values.push_back(earlier.values[feature]);
    }
    return now[feature] - quantile_of(values, 0.5);
  };
  return rise(F::voltage_at_300_s) > kPartFullRiseV &&
         (rise(F::charge) < -kPartFullCharge || rise(F::top_voltage_v) > kPartFullRiseV);
}

/// The health at the last charge from empty, and what the cell has lost since over the part that both charges have.
Opinion compare_with_whole_charge(const ChargeRateModel& model, std::span<const Observation> recent) {
  for (size_t count = recent.size() - 1; count > 0; --count) {
    const std::vector<float>& earlier = recent[count - 1].values;
    if (!same_rate(earlier[F::c_rate], model.c_rate()) || began_part_full(recent.first(count)) ||
        model.looks_part_full(earlier) || model.ended_early(earlier)) {
      continue;
    }
    const Opinion then = model.of_whole_charge(earlier);
    const double gained = charge_gained_on(recent.back().values, earlier);
    return {then.value + gained, std::hypot(then.deviation, gained, kComparisonError)};
  }
  return {};
}

class ChargeCurveModel final : public Model {
 public:
  explicit ChargeCurveModel(std::vector<ChargeRateModel> rates) : rates_(std::move(rates)) {}

  size_t memory() const override { return kRememberedCharges; }

  Prediction predict(std::span<const Observation> recent) const override {
    const std::vector<float>& features = recent.back().values;
    const double c_rate = features[F::c_rate];
    const ChargeRateModel& nearest =
        *std::ranges::min_element(rates_, {}, [&](const auto& rate) { return rate_distance(rate.c_rate(), c_rate); });
    if (!same_rate(nearest.c_rate(), c_rate)) {
      return {.note = fmt::format("it knows no charge at {:.2f}C; the nearest is {:.2f}C", c_rate, nearest.c_rate())};
    }
    const bool part_full = began_part_full(recent) || nearest.looks_part_full(features);
    if (!part_full && !nearest.ended_early(features)) {
      const Opinion opinion = nearest.of_whole_charge(features);
      return {opinion.value, opinion.deviation, known(opinion.value) ? "" : "the charge is unlike those trained on"};
    }
    const std::string cause = part_full ? "the charge began part full" : "the charge ended early";
    const Opinion by_shape = nearest.of_part(features, part_full);
    const Opinion by_earlier = compare_with_whole_charge(nearest, recent);
    if (known(by_earlier.value) && !(by_shape.deviation < by_earlier.deviation)) {
      return {by_earlier.value, by_earlier.deviation, cause + ", so it was compared with the last whole one"};
    }
    return {by_shape.value, by_shape.deviation,
            cause + (known(by_shape.value) ? ", so only its shape was used" : ", and too little of it is left")};
  }

  Json summary() const override { return each_rate(&ChargeRateModel::summary); }
  Json save() const override { return each_rate(&ChargeRateModel::save); }

 private:
  Json each_rate(Json (ChargeRateModel::*describe)() const) const {
    Json list = Json::array();
    for (const ChargeRateModel& rate : rates_) list.push_back((rate.*describe)());
    return {{"rates", list}};
  }

  std::vector<ChargeRateModel> rates_;
};

/// The most common current first.
std::vector<std::vector<ChargeExample>> examples_by_rate(std::span<const CellHistory> cells) {
  std::vector<std::vector<ChargeExample>> groups;
  for (size_t cell = 0; cell < cells.size(); ++cell) {
    const std::span observations = cells[cell].observations;
    for (size_t i = 0; i < observations.size(); ++i) {
      if (!known(cells[cell].labels[i].soh)) continue;
      const ChargeExample example{observations[i].values,
                                  began_part_full(observations.first(i + 1).last(std::min(i + 1, kRememberedCharges))),
                                  cells[cell].labels[i], cell};
      const auto group = std::ranges::find_if(groups, [&](const std::vector<ChargeExample>& members) {
        return same_rate(members[0].features[F::c_rate], example.features[F::c_rate]);
      });
      (group != groups.end() ? *group : groups.emplace_back()).push_back(example);
    }
  }
  std::ranges::stable_sort(groups, std::greater(), &std::vector<ChargeExample>::size);
  return groups;
}

class ChargeCurve final : public Method {
 public:
  std::string input() const override { return "charges that begin at constant current"; }

  std::vector<SettingSpec> settings() const override {
    std::vector<SettingSpec> specs = charge_window_settings();
    specs.push_back(
        {"features", "all", "\"charge\" is the baseline: a line in the window's charge", {"all", "charge"}});
    return specs;
  }

  std::unique_ptr<Observer> make_observer(const MethodSettings& settings, const EstimatorSetup& setup) const override {
    return make_charge_observer(settings, setup, reduce_to_features);
  }

  InputMeasures measure(const Observation& observation) const override {
    const std::vector<float>& f = observation.values;
    return {{"c_rate", f[F::c_rate]},
            {"charge_pct", 100 * f[F::charge]},
            {"early_voltage_v", f[F::voltage_at_300_s]},
            {"top_voltage_v", f[F::top_voltage_v]},
            {"temperature_c", f[F::temperature_c]}};
  }

  std::unique_ptr<Model> train(std::span<const CellHistory> cells, const MethodSettings& settings,
                               const TrainingProgress& progress) const override {
    const std::vector<std::vector<ChargeExample>> groups = examples_by_rate(cells);
    std::vector<ChargeRateModel> rates;
    for (size_t i = 0; i < std::min(groups.size(), kMostRates) && groups[i].size() >= kFewestExamples; ++i) {
      progress(static_cast<double>(i) / static_cast<double>(groups.size()),
               fmt::format("fitting {} charges at {:.2f}C", groups[i].size(), groups[i][0].features[F::c_rate]));
      ChargeRateModel rate(groups[i], settings.text("features") == "charge");
      if (rate.can_answer()) rates.push_back(std::move(rate));
    }
    if (rates.empty()) throw InputError({}, "there are too few labelled charges at any one current");
    return std::make_unique<ChargeCurveModel>(std::move(rates));
  }

  std::unique_ptr<Model> load(const Json& saved, const MethodSettings& /*settings*/) const override {
    std::vector<ChargeRateModel> rates;
    for (const Json& rate : saved.at("rates")) rates.emplace_back(rate);
    if (rates.empty()) throw std::runtime_error("it has no charging current");
    return std::make_unique<ChargeCurveModel>(std::move(rates));
  }
};

}  // namespace

const Method& charge_curve_method() {
  static const ChargeCurve method;
  return method;
}

}  // namespace cellbench
