#include "estimators/eis/comparison.h"

#include <algorithm>
#include <numbers>

#include "core/json.h"

namespace cellbench {
namespace {

using Complex = std::complex<double>;
using std::numbers::pi;

/// Diffusion; the slow and the fast side of charge transfer; surface films; the ohmic resistance.
constexpr double kBandEdgesHz[] = {0, 0.01, 0.1, 0.5, 2, 10, 100, kUnlimited};

Json summarise(const std::vector<std::pair<double, double>>& errors, double low_hz, double high_hz) {
  size_t count = 0;
  std::vector<double> valid;
  for (const auto& [frequency_hz, error] : errors) {
    if (frequency_hz * (1 + 1e-9) < low_hz || frequency_hz * (1 + 1e-9) >= high_hz) continue;
    ++count;
    if (known(error)) valid.push_back(error);
  }
  std::ranges::sort(valid);
  return {
      {"points", count},
      {"valid_points", valid.size()},
      {"median_error_pct", valid.empty() ? kUnknown : (valid[valid.size() / 2] + valid[(valid.size() - 1) / 2]) / 2}};
}

struct Ratio {
  double omega;
  Complex log;  ///< Of online over lab, with its phase unwrapped.
  double weight;
};

std::vector<Ratio> ratios_of(const OnlineSpectrum& online, const Spectrum& lab) {
  std::vector<Ratio> ratios;
  for (auto point = online.points.rbegin(); point != online.points.rend(); ++point) {
    const Complex impedance_ohm(point->re_ohm, point->im_ohm);
    Complex log = std::log(impedance_ohm / impedance_at(lab, point->frequency_hz));
    if (!point->valid || !known(log.real())) continue;
    if (!ratios.empty())
      log.imag(ratios.back().log.imag() + std::remainder(log.imag() - ratios.back().log.imag(), 2 * pi));
    ratios.push_back({2 * pi * point->frequency_hz, log,
                      1 / (std::pow(point->uncertainty_ohm / std::abs(impedance_ohm), 2) + 1e-3)});
  }
  return ratios;
}

/// With this filter: the best delay, and the squares that it leaves.
std::pair<double, double> best_delay(const std::vector<std::vector<Ratio>>& windows, double filter_s) {
  double squares = 0;
  double phase_omega = 0;
  double omega_squared = 0;
  for (const std::vector<Ratio>& ratios : windows) {
    double gain = 0;
    double weight = 0;
    for (const Ratio& ratio : ratios) {
      const Complex rest = ratio.log + std::log(Complex(1, ratio.omega * filter_s));
      squares += ratio.weight * std::norm(rest);
      gain += ratio.weight * rest.real();
      weight += ratio.weight;
      phase_omega += ratio.weight * rest.imag() * ratio.omega;
      omega_squared += ratio.weight * ratio.omega * ratio.omega;
    }
    squares -= gain * gain / weight;
  }
  return {-phase_omega / omega_squared, squares - phase_omega * phase_omega / omega_squared};
}

}  // namespace

Complex impedance_at(const Spectrum& spectrum, double frequency_hz) {
  for (size_t i = 1; i < spectrum.size(); ++i) {
    const ImpedancePoint& high = spectrum[i - 1];
    const ImpedancePoint& low = spectrum[i];
    const double along = std::log(frequency_hz / low.frequency_hz) / std::log(high.frequency_hz / low.frequency_hz);
    if (along >= -1e-6 && along <= 1 + 1e-6)
      return {std::lerp(low.re_ohm, high.re_ohm, along), std::lerp(low.im_ohm, high.im_ohm, along)};
  }
  return {kUnknown, kUnknown};
}

double error_pct(const OnlinePoint& point, const Spectrum& lab) {
  const Complex lab_ohm = impedance_at(lab, point.frequency_hz);
  return 100 * std::abs(Complex(point.re_ohm, point.im_ohm) - lab_ohm) / std::abs(lab_ohm);
}

void ImpedanceScore::add(const OnlineSpectrum& online, const Spectrum& lab) {
  for (const OnlinePoint& point : online.points) {
    if (known(impedance_at(lab, point.frequency_hz).real()))
      errors_.emplace_back(point.frequency_hz, point.valid ? error_pct(point, lab) : kUnknown);
  }
}

Json ImpedanceScore::to_json() const {
  Json score = summarise(errors_, 0, kUnlimited);
  score["bands"] = Json::array();
  for (size_t i = 1; i < std::size(kBandEdgesHz); ++i) {
    Json band = summarise(errors_, kBandEdgesHz[i - 1], kBandEdgesHz[i]);
    band["from_hz"] = kBandEdgesHz[i - 1];
    band["to_hz"] = kBandEdgesHz[i];
    if (band["points"] != 0) score["bands"].push_back(std::move(band));
  }
  return score;
}

std::optional<SensorLag> calibrate_lag(const std::vector<std::pair<const OnlineSpectrum*, const Spectrum*>>& pairs) {
  std::vector<std::vector<Ratio>> windows;
  double top_omega = 0;
  for (const auto& [online, lab] : pairs) {
    std::vector<Ratio> ratios = ratios_of(*online, *lab);
    if (ratios.size() < 5) continue;
    top_omega = std::max(top_omega, ratios.back().omega);
    windows.push_back(std::move(ratios));
  }
  if (windows.empty()) return std::nullopt;
  auto [delay_s, least] = best_delay(windows, 0);
  SensorLag best{0, delay_s};
  for (int step = -150; step <= 200; ++step) {
    const double filter_s = std::pow(10.0, step / 100.0) / top_omega;
    const auto [its_delay_s, squares] = best_delay(windows, filter_s);
    if (squares < least) best = {filter_s, its_delay_s};
    least = std::min(least, squares);
  }
  return best;
}

Json describe(const OnlineSpectrum& spectrum) {
  Json points = Json::array();
  for (const OnlinePoint& point : spectrum.points) {
    points.push_back({{"frequency_hz", point.frequency_hz},
                      {"re_ohm", point.re_ohm},
                      {"im_ohm", point.im_ohm},
                      {"uncertainty_ohm", point.uncertainty_ohm},
                      {"valid", point.valid}});
  }
  return {{"start_s", spectrum.start_s},
          {"end_s", spectrum.end_s},
          {"soc_pct", spectrum.soc_pct},
          {"temperature_c", spectrum.temperature_c},
          {"mean_current_a", spectrum.mean_current_a},
          {"rms_current_a", spectrum.rms_current_a},
          {"regenerating", spectrum.regenerating},
          {"large_signal", spectrum.large_signal},
          {"points", std::move(points)}};
}

}  // namespace cellbench
