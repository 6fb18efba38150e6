// Charges of a made-up cell, for the network's tests and its benchmark.
#pragma once

#include <cmath>

#include "estimators/network/charge_image.h"

namespace cellbench {

/// Four fifths of the capacity go in at 0.75C, and the rest at 4.2 V as the current decays.
inline ChargeTrace made_up_charge(double soh, double window_s = 5000, double temperature_c = 25) {
  const double knee_s = 0.8 * soh / 0.75 * 3600;
  const double end_s = std::isnan(window_s) ? knee_s : window_s;
  ChargeTrace trace{.window_s = window_s};
  for (int i = 0; 10 * i < end_s; ++i) {
    const double time_s = 10.0 * i;
    trace.time_s.push_back(time_s);
    trace.voltage_v.push_back(3.5 + 0.7 * std::sqrt(std::min(1.0, time_s / knee_s)));
    trace.c_rate.push_back(0.75 * std::exp(-4 * std::max(0.0, time_s / knee_s - 1)));
    trace.temperature_c.push_back(temperature_c + 4 * trace.c_rate.back());
  }
  return trace;
}

inline Observation observation_of(const Method& method, const ChargeTrace& trace) {
  return {.values = dynamic_cast<const ChargeImageMethod&>(method).values_of(trace)};
}

/// Evenly from full health down to `last_soh`.
inline CellHistory made_up_life(const Method& method, int count, double last_soh, double window_s = 5000) {
  CellHistory life;
  for (int i = 0; i < count; ++i) {
    const double soh = 1 - (1 - last_soh) * i / (count - 1);
    life.observations.push_back(observation_of(method, made_up_charge(soh, window_s)));
    life.labels.push_back({soh, true});
  }
  return life;
}

inline MethodSettings settings_with(const Method& method, const std::map<std::string, std::string>& changes) {
  std::vector<SettingSpec> specs = method.settings();
  for (SettingSpec& spec : specs) {
    if (changes.contains(spec.name)) spec.fallback = changes.at(spec.name);
  }
  return MethodSettings(specs);
}

}  // namespace cellbench
