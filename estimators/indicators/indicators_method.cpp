// `indicators-elm`: health from indicators of the voltage under dynamic load, by extreme learning machines.
#include "estimators/indicators/elm_ensemble.h"
#include "estimators/indicators/pool_observer.h"

namespace cellbench {
namespace {

bool as_in_paper(const MethodSettings& settings) { return settings.text("form") == "paper"; }

class IndicatorsMethod final : public Method {
 public:
  std::string input() const override {
    return "a drive cycle, a test pulse or a discharge whose load keeps changing, recorded at about 1 Hz (the setting "
           "rate_hz) or faster";
  }

  std::vector<SettingSpec> settings() const override {
    return {
        {"form", "extended", "The paper's is one machine on the ranked indicators alone", {"extended", "paper"}},
        {"threshold", "0.75", "The monotonicity plus trendability that an indicator needs", {}, 0, 2},
        {"hidden", "60", "Hidden units in a machine", {}, 1, 500, true},
        {"seed", "1", "Of the hidden weights", {}, 0, 1e9, true},
        {"pool", "10", "How many random loads a running pool remembers", {}, 1, 1000, true},
        {"rate_hz", "1", "The voltage is resampled to this rate", {}, 0.01, 1000},
        {"outliers", "remove", "Lone voltage spikes that the current does not explain", {"remove", "keep"}},
        {"normalise", "cell", "The voltage is per cell, or scaled from 0 to 1 in each window", {"cell", "range"}},
    };
  }

  std::unique_ptr<Observer> make_observer(const MethodSettings& settings, const EstimatorSetup& setup) const override {
    return make_pool_observer({.rate_hz = settings.number("rate_hz"),
                               .removes_outliers = settings.text("outliers") == "remove",
                               .normalises = settings.text("normalise") == "range",
                               .keeps_loads_apart = !as_in_paper(settings),
                               .found_windows = settings.number("pool")},
                              setup);
  }

  InputMeasures measure(const Observation& observation) const override {
    const std::vector<PooledLoad> loads = loads_of(observation);
    const auto count = static_cast<double>(loads.size());
    InputMeasures measures;
    for (const PooledLoad& load : loads) {
      measures["mean_voltage_v"] += load.mean_voltage_v / count;
      measures["mean_c_rate"] += load.mean_c_rate / count;
      measures["temperature_c"] += load.temperature_c / count;
    }
    std::erase_if(measures, [](const auto& measure) { return !known(measure.second); });
    return measures;
  }

  std::unique_ptr<Model> train(std::span<const CellHistory> cells, const MethodSettings& settings,
                               const TrainingProgress& progress) const override {
    return train_ensemble(cells,
                          {.as_in_paper = as_in_paper(settings),
                           .threshold = settings.number("threshold"),
                           .hidden = static_cast<size_t>(settings.number("hidden")),
                           .seed = static_cast<uint64_t>(settings.number("seed"))},
                          progress);
  }

  std::unique_ptr<Model> load(const nlohmann::json& saved, const MethodSettings& /*settings*/) const override {
    return std::make_unique<ElmEnsemble>(saved);
  }
};

}  // namespace

const Method& indicators_method() {
  static const IndicatorsMethod method;
  return method;
}

}  // namespace cellbench
