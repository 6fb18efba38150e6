#include "estimators/charge/charge_features.h"

#include <algorithm>
#include <numeric>

#include "estimators/signal/interpolation.h"
#include "estimators/signal/statistics.h"

namespace cellbench {
namespace {

using F = ChargeFeature;

/// After this the voltage no longer shows when the current began.
constexpr double kSettledS = 120;
constexpr double kTailFitS = 1000;
constexpr double kLongestTailS = 1e4;
constexpr double kEndMeanS = 150;
/// Cycles differ in length by this much without any pause.
constexpr double kUsualLateness = 1.5;
/// Recovery is over by then, and longer storage adds none.
constexpr double kMostLateness = 5;

std::vector<double> running_integral(std::span<const double> xs, std::span<const double> ys, double scale) {
  std::vector<double> sums(xs.size());
  for (size_t i = 1; i < xs.size(); ++i) sums[i] = sums[i - 1] + scale * (xs[i] - xs[i - 1]) * (ys[i] + ys[i - 1]) / 2;
  return sums;
}

std::vector<double> running_maximum(std::span<const double> values, double sign) {
  std::vector<double> highest;
  double so_far = -kUnlimited;
  for (const double value : values) highest.push_back(so_far = std::max(so_far, sign * value));
  return highest;
}

double tail_charge(const ChargeTrace& trace, size_t constant) {
  std::vector<double> times_s;
  std::vector<double> logarithms;
  for (size_t i = constant; i < trace.time_s.size(); ++i) {
    if (trace.time_s[i] < trace.time_s.back() - kTailFitS) continue;
    times_s.push_back(trace.time_s[i] - trace.time_s.back());
    logarithms.push_back(std::log(trace.c_rate[i]));
  }
  if (times_s.size() < 4) return 0;
  const double at_end = line_at(times_s, logarithms, 0);
  const double decay_per_s = at_end - line_at(times_s, logarithms, 1);
  return std::exp(at_end) / std::max(decay_per_s, 1 / kLongestTailS) / kSecondsPerHour;
}

}  // namespace

void reduce_to_features(const ChargeTrace& trace, Observation& observation) {
  const std::vector<double>& times_s = trace.time_s;
  const size_t constant = constant_current_points(trace);
  std::vector<double> charges = running_integral(times_s, trace.c_rate, 1 / kSecondsPerHour);
  // The current began with the step, however late the first sample came.
  for (double& charge : charges) charge += trace.c_rate[0] * times_s[0] / kSecondsPerHour;
  const std::span rising_charges = std::span(charges).first(constant);
  const std::vector<double> rising_v = running_maximum(std::span(trace.voltage_v).first(constant), 1);
  const double top_charge = rising_charges.back();
  const double end_s = times_s.back();

  std::vector<double> f(F::kCount, kUnknown);
  f[F::charge] = charges.back();
  f[F::constant_current_charge] = top_charge;
  f[F::tail_charge] = tail_charge(trace, constant);
  const double last_stretch_s = std::min(kEndMeanS, end_s - times_s[0]);
  f[F::end_c_rate] =
      (charges.back() - interpolate(times_s, charges, end_s - last_stretch_s)) * kSecondsPerHour / last_stretch_s;
  f[F::top_voltage_v] = rising_v.back();
  f[F::mean_voltage_v] = running_integral(rising_charges, trace.voltage_v, 1 / (top_charge - charges[0])).back();
  if (times_s[0] < 45) f[F::voltage_at_30_s] = interpolate(times_s, trace.voltage_v, 30);
  f[F::voltage_at_300_s] = interpolate(times_s, trace.voltage_v, 300);
  f[F::voltage_at_570_s] = interpolate(times_s, trace.voltage_v, 570);
  for (const auto& [feature, below_v] : {std::pair{F::charge_in_top_50_mv, 0.05},
                                         {F::charge_in_top_100_mv, 0.1},
                                         {F::charge_in_top_200_mv, 0.2},
                                         {F::charge_in_top_300_mv, 0.3}}) {
    f[feature] = top_charge - interpolate(rising_v, rising_charges, rising_v.back() - below_v);
  }
  f[F::pause] = std::log(std::clamp(trace.lateness / kUsualLateness, 1.0, kMostLateness));
  f[F::c_rate] = top_charge * kSecondsPerHour / times_s[constant - 1];

  const std::vector<double> falling = running_maximum(std::span(trace.c_rate).subspan(constant - 1), -1);
  for (const auto& [feature, share] :
       {std::pair{F::taper_to_80_pct, 0.8}, {F::taper_to_55_pct, 0.55}, {F::taper_to_35_pct, 0.35}}) {
    const double target = -share * f[F::c_rate];
    if (falling.back() < target) continue;
    f[feature] = interpolate(falling, std::span(charges).subspan(constant - 1), target) - top_charge;
  }
  f[F::temperature_c] = std::accumulate(trace.temperature_c.begin(), trace.temperature_c.end(), 0.0) /
                        static_cast<double>(times_s.size());
  f[F::window_filled] = known(trace.window_s) && trace.unfinished_s == 0 ? 1 : 0;

  const double settled_charge = std::min(interpolate(times_s, charges, kSettledS), top_charge);
  f[F::curve_charge] = top_charge - settled_charge;
  for (size_t i = 0; i < F::kCurvePoints; ++i) {
    const double share = static_cast<double>(i) / (F::kCurvePoints - 1);
    f[F::curve + i] = interpolate(rising_charges, rising_v, std::lerp(settled_charge, top_charge, share));
  }
  observation.values.assign(f.begin(), f.end());
}

double charge_up_to(std::span<const float> features, double voltage_v) {
  const std::vector<double> curve_v(features.begin() + F::curve, features.end());
  if (!(voltage_v >= curve_v.front() && voltage_v <= curve_v.back())) return kUnknown;
  std::vector<double> places(curve_v.size());
  std::iota(places.begin(), places.end(), 0.0);
  return interpolate(curve_v, places, voltage_v) / places.back() * features[F::curve_charge];
}

double charge_gained_on(std::span<const float> features, std::span<const float> earlier) {
  // Not from the very start, where slow polarisation is still building up.
  constexpr size_t kFirstTrusted = F::curve + F::kCurvePoints / 4;
  const double low_v = std::max(features[kFirstTrusted], earlier[kFirstTrusted]);
  const double high_v = std::min(features.back(), earlier.back());
  if (!(high_v > low_v)) return kUnknown;
  const auto charge = [&](std::span<const float> of) { return charge_up_to(of, high_v) - charge_up_to(of, low_v); };
  const double in_taper = features[F::taper_to_55_pct] - earlier[F::taper_to_55_pct];
  return charge(features) - charge(earlier) + (known(in_taper) ? in_taper : 0);
}

}  // namespace cellbench
