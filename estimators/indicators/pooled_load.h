// What an observation of `indicators-elm` holds: one or more loads, each pooled over its windows.
#pragma once

#include "estimators/indicators/indicators.h"
#include "estimators/indicators/load_response.h"
#include "estimators/learned/method.h"

namespace cellbench {

inline constexpr size_t kMostPooledLoads = 32;

/// The indicators, then the load response.
using LoadFeatures = std::array<double, kIndicatorCount + std::tuple_size_v<LoadResponse>>;

struct PooledLoad {
  /// Stands for the load's name, and fits a float. Windows that were found in the samples have 0.
  uint32_t key = 0;
  double fill = 1;  ///< Below 1 while a running pool has had fewer windows than it should.
  double mean_voltage_v = kUnknown;
  double mean_c_rate = kUnknown;
  double temperature_c = kUnknown;
  LoadFeatures features{};
};

void append_load(const PooledLoad& load, Observation& observation);
std::vector<PooledLoad> loads_of(const Observation& observation);

}  // namespace cellbench
