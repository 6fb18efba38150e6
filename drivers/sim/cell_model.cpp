#include "drivers/sim/cell_model.h"

#include <algorithm>
#include <numbers>

#include "core/random.h"

namespace cellbench {
namespace {

constexpr double kPi = std::numbers::pi;
constexpr double kRefreshS = 10;

/// At 25 °C and half charge, for a new cell. Resistance falls with size, so each is given times the capacity.
struct Resistances {
  double ohmic_ohm_ah;
  double film_ohm_ah;
  double transfer_ohm_ah;
  double electrolyte_ohm_ah;
};

Resistances resistances_of(Chemistry chemistry) {
  if (chemistry == Chemistry::lfp) return {0.06, 0.012, 0.03, 0.03};
  return chemistry == Chemistry::nca ? Resistances{0.10, 0.018, 0.04, 0.025} : Resistances{0.09, 0.015, 0.03, 0.025};
}

/// A depressed arc is a spread of time constants. These are its shares in five bands, by the Cole-Cole distribution.
constexpr double kBandWidth = 1.5;
std::array<double, CellModel::kBranchesPerArc> arc_shares(double exponent) {
  const auto below = [&](double log_ratio) {
    return 0.5 + std::atan(std::tan(exponent * kPi / 2) * std::tanh(exponent * log_ratio / 2)) / (exponent * kPi);
  };
  const double outer = below(-1.5 * kBandWidth);
  const double inner = below(-0.5 * kBandWidth) - outer;
  return {outer, inner, 1 - 2 * (outer + inner), inner, outer};
}

/// The root of a rising function, or the end of the range that is nearest to it.
template <class Rising>
double find_root(Rising&& error, double low, double high) {
  double at_low = error(low);
  if (at_low >= 0) return low;
  double at_high = error(high);
  if (at_high <= 0) return high;
  double guess = low;
  for (int i = 0; i < 60; ++i) {
    // False position is quick where the curve is straight; every third try halves, for where it is not.
    guess = i % 3 == 2 ? (low + high) / 2 : (low * at_high - high * at_low) / (at_high - at_low);
    const double at_guess = error(guess);
    if (std::abs(at_guess) < 1e-7) break;
    (at_guess < 0 ? low : high) = guess;
    (at_guess < 0 ? at_low : at_high) = at_guess;
  }
  return guess;
}

template <class Voltage>
double current_for(const SetPoint& point, Voltage&& voltage_at, double last_voltage_v) {
  const double low_a = -point.max_discharge_a;
  const double high_a = point.max_charge_a;
  double current_a = std::clamp(point.value, low_a, high_a);
  if (point.mode == Mode::voltage)
    return find_root([&](double a) { return voltage_at(a) - point.value; }, low_a, high_a);
  if (point.mode == Mode::resistance) {
    current_a = find_root([&](double a) { return voltage_at(a) + a * point.value; }, low_a, 0);
  } else if (point.mode == Mode::power) {
    const auto at_voltage = [&](double v) { return std::clamp(point.value / std::max(v, 0.01), low_a, high_a); };
    current_a = at_voltage(last_voltage_v);
    for (int i = 0; i < 4; ++i) current_a = at_voltage(voltage_at(current_a));
  }
  const double voltage_v = voltage_at(current_a);
  if (current_a > 0 && voltage_v > point.max_voltage_v) {
    return find_root([&](double a) { return voltage_at(a) - point.max_voltage_v; }, 0, current_a);
  }
  if (current_a < 0 && voltage_v < point.min_voltage_v) {
    return find_root([&](double a) { return voltage_at(a) - point.min_voltage_v; }, current_a, 0);
  }
  return current_a;
}

/// Denormal numbers would make a long rest a hundred times slower to compute.
double flushed(double value) { return std::abs(value) < 1e-15 ? 0 : value; }

}  // namespace

CellModel::CellModel(const CellType& type, uint64_t seed, double temperature_c) : type_(type), ocv_(type) {
  Random random{seed};
  initial_capacity_ah_ = type.rated_ah * (1.01 + 0.008 * random.normal());
  resistance_spread_ = 1 + 0.04 * random.normal();
  aging_spread_ = 1 + 0.05 * random.normal();
  // Scaled from an 18650 in a chamber's moving air.
  const double size = type.rated_ah / 3.2;
  heat_capacity_j_per_k_ = 45 * size * series_count();
  cooling_w_per_k_ = 0.15 * std::pow(size, 0.85) * series_count();
  state_.temperature_c = temperature_c;
  state_.voltage_v = ocv_.voltage_v(state_.soc);
  refresh_parameters();
}

void CellModel::restore(const State& state) {
  state_ = state;
  refresh_parameters();
}

void CellModel::refresh_parameters() {
  static const auto film_shares = arc_shares(0.8);
  static const auto transfer_shares = arc_shares(0.75);
  static const std::array<double, kBranchesPerArc> bands = {std::exp(-2.2 * kBandWidth), std::exp(-kBandWidth), 1,
                                                            std::exp(kBandWidth), std::exp(2.2 * kBandWidth)};
  const double loss = state_.aging.loss(type_.chemistry);
  const double temperature_c = state_.temperature_c;
  const double soc = std::clamp(state_.soc, 0.0, 1.0);
  capacity_ah_ = initial_capacity_ah_ * (1 - loss);

  const Resistances fresh = resistances_of(type_.chemistry);
  const double ohm_per_ohm_ah = resistance_spread_ * series_count() / type_.rated_ah;
  const double slowness = 1 / arrhenius(22000, temperature_c);
  const double film = (1 + 3 * loss) * slowness;
  // Charge transfer is hardest when an electrode is nearly empty or full.
  const double transfer =
      (1 + 4 * loss) * slowness * slowness * (1 + 2 * std::exp(-soc / 0.1) + 0.4 * std::exp((soc - 1) / 0.1));
  ohmic_ohm_ =
      fresh.ohmic_ohm_ah * ohm_per_ohm_ah * (1 + 1.2 * loss) * (1.05 - 0.1 * soc) / arrhenius(6000, temperature_c);
  for (size_t k = 0; k < kBranchesPerArc; ++k) {
    branches_[k] = {fresh.film_ohm_ah * ohm_per_ohm_ah * film * film_shares[k], 0.0015 * film * bands[k]};
    branches_[kBranchesPerArc + k] = {fresh.transfer_ohm_ah * ohm_per_ohm_ah * transfer * transfer_shares[k],
                                      0.05 * transfer * bands[k]};
  }
  branches_.back() = {fresh.electrolyte_ohm_ah * ohm_per_ohm_ah * (1 + loss) * slowness, 25 * slowness};

  // Diffusion in a sphere: four modes, and a fifth for all the faster ones. Their weights add up to 1/15.
  static constexpr std::array<double, kDiffusionModes> kSquaredRoots = {20.19, 59.68, 118.9, 197.9, 900};
  const double diffusion_s = 1500 * slowness;
  double weight_left = 1.0 / 15;
  for (size_t k = 0; k < kDiffusionModes; ++k) {
    const double weight = k + 1 < kDiffusionModes ? 2 / (3 * kSquaredRoots[k]) : weight_left;
    weight_left -= weight;
    modes_[k] = {weight * diffusion_s / (capacity_ah_ * kSecondsPerHour), diffusion_s / kSquaredRoots[k]};
  }
  kept_for_s_ = -1;
}

void CellModel::set_interval(double duration_s) {
  if (std::abs(duration_s - kept_for_s_) < 1e-5 * duration_s) return;
  kept_for_s_ = duration_s;
  const auto update = [&](Lag& lag) {
    const double time_constants = duration_s / lag.time_constant_s;
    lag.kept = time_constants > 30 ? 0 : std::exp(-time_constants);
  };
  std::ranges::for_each(branches_, update);
  std::ranges::for_each(modes_, update);
}

void CellModel::advance(double duration_s, const SetPoint& set_point, double ambient_c) {
  set_interval(duration_s);
  State& s = state_;
  // At the end of the interval, surface SOC and overvoltage are each a part that is left plus a part per ampere.
  const double soc_per_a = duration_s / (capacity_ah_ * kSecondsPerHour);
  double surface = s.soc;
  double surface_per_a = soc_per_a;
  for (size_t k = 0; k < kDiffusionModes; ++k) {
    surface += s.surface_shift[k] * modes_[k].kept;
    surface_per_a += modes_[k].gain * (1 - modes_[k].kept);
  }
  double left_v = 0;
  double resistance_ohm = ohmic_ohm_;
  for (size_t k = 0; k < kBranches; ++k) {
    left_v += s.branch_v[k] * branches_[k].kept;
    resistance_ohm += branches_[k].gain * (1 - branches_[k].kept);
  }
  const auto voltage_at = [&](double a) {
    return ocv_.voltage_v(surface + surface_per_a * a) + left_v + resistance_ohm * a;
  };

  const double current_a = s.current_a = set_point.on() ? current_for(set_point, voltage_at, s.voltage_v) : 0;
  s.voltage_v = voltage_at(current_a);
  s.soc += soc_per_a * current_a;
  const auto follow = [&](double& value, const Lag& lag) {
    value = flushed(value * lag.kept + lag.gain * (1 - lag.kept) * current_a);
  };
  for (size_t k = 0; k < kDiffusionModes; ++k) follow(s.surface_shift[k], modes_[k]);
  for (size_t k = 0; k < kBranches; ++k) follow(s.branch_v[k], branches_[k]);

  const double heat_w = current_a * (left_v + resistance_ohm * current_a);
  s.temperature_c = (heat_capacity_j_per_k_ * s.temperature_c + duration_s * (heat_w + cooling_w_per_k_ * ambient_c)) /
                    (heat_capacity_j_per_k_ + duration_s * cooling_w_per_k_);

  s.pending_s += duration_s;
  s.pending_as += std::abs(current_a) * duration_s;
  s.pending_a2s += current_a * current_a * duration_s;
  if (s.pending_s < kRefreshS) return;
  const double c_rate = s.pending_as > 0 ? s.pending_a2s / s.pending_as / type_.rated_ah : 0;
  s.aging.add(type_.chemistry, s.pending_s * aging_spread_,
              aging_spread_ * s.pending_as / (type_.rated_ah * kSecondsPerHour), c_rate, s.soc, s.temperature_c);
  s.pending_s = s.pending_as = s.pending_a2s = 0;
  refresh_parameters();
}

std::complex<double> CellModel::impedance_ohm(double frequency_hz) const {
  const std::complex<double> jw(0, 2 * kPi * frequency_hz);
  const double inductance_h = 2.5e-7 * series_count() * 3.2 / std::max(type_.rated_ah, 1.0);
  std::complex<double> impedance = ohmic_ohm_ + jw * inductance_h;
  for (const Lag& branch : branches_) impedance += branch.gain / (1.0 + jw * branch.time_constant_s);
  std::complex<double> surface_per_a = 1.0 / (jw * capacity_ah_ * kSecondsPerHour);
  for (const Lag& mode : modes_) surface_per_a += mode.gain / (1.0 + jw * mode.time_constant_s);
  return impedance + ocv_.slope_v(state_.soc) * surface_per_a;
}

}  // namespace cellbench
