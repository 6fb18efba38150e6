#include "profiles/trace_to_power.h"

#include <algorithm>
#include <cmath>

#include "profiles/dynamics.h"

namespace cellbench {

PowerProfile drive_speed_trace(const LoadTrace& trace, const Vehicle& vehicle, double grade_pct) {
  PowerProfile profile{.time_s = {0}, .speed_kmh = {trace.speed_kmh.front()}};
  for (size_t k = 0; k + 1 < trace.time_s.size(); ++k) {
    const auto between = [&](const std::vector<double>& values, double fraction) {
      return values.empty() ? 0 : std::lerp(values[k], values[k + 1], fraction);
    };
    const double duration_s = trace.time_s[k + 1] - trace.time_s[k];
    const double acceleration_m_s2 = (trace.speed_kmh[k + 1] - trace.speed_kmh[k]) / kKmhPerMetrePerSecond / duration_s;
    const int steps = std::max(1, static_cast<int>(std::lround(duration_s)));
    for (int step = 1; step <= steps; ++step) {
      const double middle = (step - 0.5) / steps;
      const double at_wheels_w = wheel_power_w(vehicle, between(trace.speed_kmh, middle), acceleration_m_s2,
                                               between(trace.grade_pct, middle) + grade_pct);
      const double end_s = step == steps ? trace.time_s[k + 1] : trace.time_s[k] + duration_s / steps * step;
      profile.power_w.push_back(pack_power_w(vehicle, at_wheels_w));
      profile.time_s.push_back(end_s - trace.time_s.front());
      profile.speed_kmh.push_back(between(trace.speed_kmh, static_cast<double>(step) / steps));
    }
  }
  return profile;
}

PowerProfile hold_power_trace(const LoadTrace& trace) {
  PowerProfile profile{.time_s = trace.time_s, .power_w = trace.power_w, .speed_kmh = trace.speed_kmh};
  for (double& time_s : profile.time_s) time_s -= trace.time_s.front();
  if (profile.power_w.back() == 0) {
    profile.power_w.pop_back();
  } else {
    profile.time_s.push_back(2 * profile.time_s.back() - profile.time_s[profile.time_s.size() - 2]);
    if (!trace.speed_kmh.empty()) profile.speed_kmh.push_back(trace.speed_kmh.back());
  }
  return profile;
}

}  // namespace cellbench
