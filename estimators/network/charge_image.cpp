#include "estimators/network/charge_image.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "estimators/signal/interpolation.h"

namespace cellbench {
namespace {

/// A sensor's gaps hold its last reading, or at the start its first.
std::vector<double> without_gaps(std::vector<double> values) {
  const auto first = std::find_if(values.begin(), values.end(), [](double value) { return std::isfinite(value); });
  double held = first == values.end() ? kUnknown : *first;
  for (double& value : values) value = held = std::isfinite(value) ? value : held;
  return values;
}

}  // namespace

std::vector<float> charge_image(const ChargeTrace& trace, size_t rows) {
  const double last_s = trace.time_s.back();
  const double span_s = std::isnan(trace.window_s) ? last_s : trace.window_s;
  // The last sample inside a window lies up to one interval before its end, and that is no early end.
  double interval_s = 0;
  for (size_t i = 1; i < trace.time_s.size(); ++i)
    interval_s = std::max(interval_s, trace.time_s[i] - trace.time_s[i - 1]);
  const double end_s = last_s + 2 * interval_s >= span_s ? span_s : last_s;
  const std::vector<double> temperature_c = without_gaps(trace.temperature_c);
  std::vector<float> image;
  image.reserve(rows * kImageColumns + ChargeFacts::kCount);
  for (size_t row = 0; row < rows; ++row) {
    const double time_s = span_s * (static_cast<double>(row) + 0.5) / static_cast<double>(rows);
    for (const double value : {interpolate(trace.time_s, trace.voltage_v, time_s),
                               time_s <= end_s ? interpolate(trace.time_s, trace.c_rate, time_s) : 0,
                               interpolate(trace.time_s, temperature_c, time_s), time_s}) {
      image.push_back(static_cast<float>(value));
    }
  }
  return image;
}

std::vector<float> ChargeImageMethod::values_of(const ChargeTrace& trace) const {
  std::vector<float> values = reduce(trace);
  const size_t last = std::max<size_t>(constant_current_points(trace), 1) - 1;
  for (const double value : {trace.voltage_v.front(), trace.c_rate[last / 2], without_gaps(trace.temperature_c).front(),
                             trace.time_s[last], trace.window_s, trace.unfinished_s}) {
    values.push_back(static_cast<float>(value));
  }
  return values;
}

ChargeFacts ChargeFacts::of(const Observation& observation) {
  if (observation.values.size() < kCount) throw std::invalid_argument("an observation is not of a charge");
  const auto facts = std::span(observation.values).last(kCount);
  return {facts[0], facts[1], facts[2], facts[kConstantCurrentAt], facts[4], facts[5]};
}

std::unique_ptr<Observer> ChargeImageMethod::make_observer(const MethodSettings& settings,
                                                           const EstimatorSetup& setup) const {
  return make_charge_observer(settings, setup, [this](const ChargeTrace& trace, Observation& observation) {
    observation.values = values_of(trace);
  });
}

InputMeasures ChargeImageMethod::measure(const Observation& observation) const {
  const ChargeFacts facts = ChargeFacts::of(observation);
  InputMeasures measures{{"start_voltage_v", facts.start_v},
                         {"c_rate", facts.c_rate},
                         {"constant_current_s", facts.constant_current_s},
                         {"unfinished_s", facts.unfinished_s}};
  if (std::isfinite(facts.temperature_c)) measures["temperature_c"] = facts.temperature_c;
  return measures;
}

}  // namespace cellbench
