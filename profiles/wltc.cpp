#include "profiles/wltc.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "profiles/dynamics.h"

namespace cellbench {
namespace {

constexpr WltcClass kClasses[] = {
    {"1", {589, 1022, 1611, 1611}, 61.4, 0.22, 0.978, 0.680, -0.665, 651, 848, 907},
    {"2", {589, 1022, 1477, 1800}, 109.9, 0.36, 0.866, 0.606, -0.525, 1520, 1725, 1743},
    {"3a", {589, 1022, 1477, 1800}, 111.9, 0.50, 0.867, 0.588, -0.510, 1533, 1724, 1763},
    {"3b", {589, 1022, 1477, 1800}, 111.9, 0.50, 0.867, 0.588, -0.510, 1533, 1724, 1763},
};

constexpr double kClass3bSpeedKmh = 120;
constexpr double kRotatingMassFactor = 1.03;
constexpr double kNegligibleDownscaling = 0.010;

double share_of_rated_power(const Vehicle& vehicle, double speed_kmh, double acceleration_m_s2) {
  return -wheel_power_w(vehicle, speed_kmh, acceleration_m_s2, 0) / (vehicle.rated_power_kw * 1000);
}

bool reaches_class_3b_speed(const Vehicle& vehicle) {
  if (known(vehicle.top_speed_kmh)) return vehicle.top_speed_kmh >= kClass3bSpeedKmh;
  return share_of_rated_power(vehicle, kClass3bSpeedKmh, 0) <= 1;
}

}  // namespace

std::vector<std::string> wltc_class_names() {
  std::vector<std::string> names;
  for (const WltcClass& wltc : kClasses) names.emplace_back(wltc.name);
  return names;
}

const WltcClass* wltc_class_of_cycle(std::string_view cycle_name) {
  for (const WltcClass& wltc : kClasses) {
    if (wltc.cycle_name() == cycle_name) return &wltc;
  }
  return nullptr;
}

const WltcClass& choose_wltc_class(const Vehicle& vehicle) {
  const std::string by_speed = reaches_class_3b_speed(vehicle) ? "3b" : "3a";
  const WltcClass* wltc = wltc_class_of_cycle("wltc" + (vehicle.wltc_class.empty() ? by_speed : vehicle.wltc_class));
  if (wltc == nullptr) throw std::invalid_argument("no such WLTC class: " + vehicle.wltc_class);
  return *wltc;
}

double downscaling_factor(const WltcClass& wltc, const Vehicle& vehicle) {
  const double ratio =
      share_of_rated_power(vehicle, wltc.reference_speed_kmh, kRotatingMassFactor * wltc.reference_acceleration_m_s2);
  if (ratio < wltc.threshold_ratio) return 0;
  const double factor = std::round((wltc.slope * ratio + wltc.intercept) * 1000) / 1000;
  return factor > kNegligibleDownscaling ? factor : 0;
}

void downscale(LoadTrace& trace, const WltcClass& wltc, double factor) {
  std::vector<double>& speed_kmh = trace.speed_kmh;
  const double start_kmh = speed_kmh[wltc.start_s];
  const double end_kmh = speed_kmh[wltc.end_s];
  const auto rising_kmh = [&](double table_kmh) { return start_kmh + (1 - factor) * (table_kmh - start_kmh); };
  const double correction = (rising_kmh(speed_kmh[wltc.peak_s]) - end_kmh) / (speed_kmh[wltc.peak_s] - end_kmh);
  for (size_t t = wltc.start_s + 1; t < wltc.end_s; ++t) {
    const double scaled_kmh =
        t <= wltc.peak_s ? rising_kmh(speed_kmh[t]) : end_kmh + correction * (speed_kmh[t] - end_kmh);
    speed_kmh[t] = std::round(scaled_kmh * 10) / 10;
  }
}

void cap_wltc_speed(LoadTrace& trace, const WltcClass& wltc, double cap_kmh) {
  std::vector<double> capped_kmh;
  size_t t = 0;
  for (const size_t phase_end_s : wltc.phase_ends_s) {
    double lost_kmh_s = 0;
    std::ptrdiff_t after_last_capped = 0;
    for (; t <= phase_end_s; ++t) {
      capped_kmh.push_back(std::min(trace.speed_kmh[t], cap_kmh));
      if (trace.speed_kmh[t] <= cap_kmh) continue;
      lost_kmh_s += trace.speed_kmh[t] - cap_kmh;
      after_last_capped = std::ssize(capped_kmh);
    }
    const auto added_s = static_cast<size_t>(std::lround(lost_kmh_s / cap_kmh));
    capped_kmh.insert(capped_kmh.begin() + after_last_capped, added_s, cap_kmh);
  }
  trace.speed_kmh = std::move(capped_kmh);
  trace.time_s.resize(trace.speed_kmh.size());
  std::iota(trace.time_s.begin(), trace.time_s.end(), 0.0);
}

}  // namespace cellbench
