#include "estimators/indicators/pooled_load.h"

#include <algorithm>

namespace cellbench {
namespace {

constexpr size_t kHeading = 5;
constexpr size_t kValuesPerLoad = kHeading + std::tuple_size_v<LoadFeatures>;

}  // namespace

void append_load(const PooledLoad& load, Observation& observation) {
  const auto append = [&](double value) {
    observation.values.push_back(static_cast<float>(std::abs(value) < 1e30 ? value : kUnknown));
  };
  for (const double value :
       {static_cast<double>(load.key), load.fill, load.mean_voltage_v, load.mean_c_rate, load.temperature_c}) {
    append(value);
  }
  std::ranges::for_each(load.features, append);
}

std::vector<PooledLoad> loads_of(const Observation& observation) {
  std::vector<PooledLoad> loads;
  for (size_t at = 0; at + kValuesPerLoad <= observation.values.size(); at += kValuesPerLoad) {
    const float* values = &observation.values[at];
    PooledLoad& load =
        loads.emplace_back(PooledLoad{static_cast<uint32_t>(values[0]), values[1], values[2], values[3], values[4]});
    std::copy(values + kHeading, values + kValuesPerLoad, load.features.begin());
  }
  return loads;
}

}  // namespace cellbench
