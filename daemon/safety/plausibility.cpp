#include "daemon/safety/plausibility.h"

#include <fmt/format.h>

#include <algorithm>

namespace cellbench {
namespace {

/// Resistance times capacity: no real cell is below the first, and nearly all are above the second.
constexpr double kLeastOhmAh = 0.002;
constexpr double kUsualOhmAh = 0.02;
constexpr double kJumpCRate = 0.3;

}  // namespace

Plausibility::Plausibility(const CellType& cell, const CyclerInfo& instrument)
    : rated_ah_(cell.rated_ah),
      scale_(cell.voltage_scale()),
      flat_curve_(cell.chemistry == Chemistry::lfp || cell.chemistry == Chemistry::other),
      voltage_resolution_v_(std::max(instrument.voltage_resolution_v, 1e-5)),
      current_tolerance_a_(
          std::max({instrument.current_error_a, 2 * instrument.current_resolution_a, 0.01 * cell.rated_ah})),
      response_s_(instrument.response_s) {}

Verdict Plausibility::check(const Sample& sample, const SetPoint& applied) {
  const double interval_s = known(last_.voltage_v) ? sample.time_s - last_.time_s : 0;
  last_ = sample;
  const double tolerance_v = kBoundToleranceV * scale_;
  const bool at_bound = applied.mode == Mode::voltage ? std::abs(sample.voltage_v - applied.value) <= tolerance_v
                        : applied.value > 0 && applied.mode != Mode::resistance
                            ? sample.voltage_v >= applied.max_voltage_v - tolerance_v
                            : sample.voltage_v <= applied.min_voltage_v + tolerance_v;
  if (Verdict fault = check_following(sample, applied, at_bound)) return fault;
  if (Verdict fault = check_response(sample)) return fault;
  if (Verdict fault = check_frozen(sample, at_bound, interval_s)) return fault;
  return check_falling(sample, applied);
}

Verdict Plausibility::check_following(const Sample& sample, const SetPoint& applied, bool at_bound) {
  const double voltage_v = std::max(sample.voltage_v, 0.01);
  double expected_a = applied.value;
  if (applied.mode == Mode::power) expected_a = applied.value / voltage_v;
  if (applied.mode == Mode::resistance) expected_a = -voltage_v / applied.value;
  if (applied.mode == Mode::voltage) expected_a = applied.value > sample.voltage_v ? kUnlimited : -kUnlimited;
  expected_a = std::clamp(expected_a, -applied.max_discharge_a, applied.max_charge_a);

  // At a voltage bound the instrument may give less, but never more, nor the other way.
  double low_a = at_bound ? std::min(expected_a, 0.0) : expected_a;
  double high_a = at_bound ? std::max(expected_a, 0.0) : expected_a;
  if (at_bound && applied.mode == Mode::voltage) {
    low_a = -applied.max_discharge_a;
    high_a = applied.max_charge_a;
  }
  const double tolerance_a = current_tolerance_a_ + 0.1 * std::abs(expected_a);
  const bool astray = sample.current_a < low_a - tolerance_a || sample.current_a > high_a + tolerance_a;
  if (!not_following_.holds(astray && applied.on(), sample.time_s, Persistence::kUsualS + response_s_))
    return std::nullopt;
  return Fault{"current_not_following", fmt::format("{:.4g} A flow where {:.4g} A should, at {:.4g} V",
                                                    sample.current_a, expected_a, sample.voltage_v)};
}

/// Samples a second apart are compared, and twice, because a voltage reading may lag the current's.
Verdict Plausibility::check_response(const Sample& sample) {
  if (sample.time_s < next_response_check_s_) return std::nullopt;
  next_response_check_s_ = sample.time_s + 0.999;
  const double jump_a = std::abs(sample.current_a - before_jump_.current_a);
  const double answer_v = std::abs(sample.voltage_v - before_jump_.voltage_v);
  const double volts_per_ohm_ah = jump_a / rated_ah_ * scale_;
  const bool would_show = jump_a >= kJumpCRate * rated_ah_ + current_tolerance_a_ &&
                          kUsualOhmAh * volts_per_ohm_ah > 2 * voltage_resolution_v_;
  unanswered_checks_ = would_show && answer_v < kLeastOhmAh * volts_per_ohm_ah ? unanswered_checks_ + 1 : 0;
  if (unanswered_checks_ == 0) before_jump_ = sample;
  if (unanswered_checks_ < 3) return std::nullopt;
  return Fault{"voltage_not_responding",
               fmt::format("the current changed by {:.4g} A but the voltage by only {:.2g} mV: a sense lead may be off",
                           jump_a, 1e3 * answer_v)};
}

double Plausibility::Stillness::add(double now_v, double band_v, double amount_ah) {
  if (!(std::abs(now_v - voltage_v) <= band_v)) *this = {now_v, -amount_ah};
  return std::abs(charge_ah += amount_ah);
}

Verdict Plausibility::check_frozen(const Sample& sample, bool at_bound, double interval_s) {
  // While the instrument holds a voltage, the voltage is meant to stand still.
  if (at_bound || std::abs(sample.current_a) <= current_tolerance_a_) {
    if (at_bound) identical_ = nearly_still_ = {};
    return std::nullopt;
  }
  const double amount_ah = sample.current_a * interval_s / kSecondsPerHour;
  const double identical = identical_.add(sample.voltage_v, 0, amount_ah) / rated_ah_;
  const double nearly_still =
      nearly_still_.add(sample.voltage_v, std::max(0.002 * scale_, 1.5 * voltage_resolution_v_), amount_ah) / rated_ah_;
  const double least_slope_v = (flat_curve_ ? 0.005 : 0.1) * scale_;
  const bool frozen = identical > std::max(0.02, 10 * voltage_resolution_v_ / least_slope_v);
  if (!frozen && nearly_still < (flat_curve_ ? 0.7 : 0.15)) return std::nullopt;
  return Fault{"voltage_frozen", fmt::format("the voltage stayed at {:.4g} V while {:.3g} Ah passed", sample.voltage_v,
                                             (frozen ? identical : nearly_still) * rated_ah_)};
}

/// Under a steady charge, a voltage that has been rising and then falls is a sign of an internal short.
Verdict Plausibility::check_falling(const Sample& sample, const SetPoint& applied) {
  const bool charges = applied.on() && applied.mode != Mode::resistance && sample.current_a > current_tolerance_a_;
  if (!charges || std::abs(sample.current_a - charging_a_) > current_tolerance_a_ + 0.05 * charging_a_) {
    charging_a_ = charges ? sample.current_a : 0;
    lowest_v_ = kUnknown;
    peak_ = {};
  }
  lowest_v_ = std::fmin(lowest_v_, sample.voltage_v);
  // After a stronger charge the voltage first relaxes downward, which is no fault.
  const bool has_risen = known(peak_.voltage_v) || sample.voltage_v > lowest_v_ + 0.005 * scale_;
  if (charges && has_risen && !(sample.voltage_v <= peak_.voltage_v)) peak_ = sample;
  // Warming lowers a cell's resistance, and so its voltage under charge.
  const double warming_c = known(sample.temperature_c) ? std::max(0.0, sample.temperature_c - peak_.temperature_c) : 5;
  const double allowed_v = (0.05 + 0.02 * std::min(warming_c, 10.0) * charging_a_ / rated_ah_) * scale_;
  if (!falling_.holds(peak_.voltage_v - sample.voltage_v > allowed_v, sample.time_s)) return std::nullopt;
  return Fault{
      "voltage_falling_under_charge",
      fmt::format("the voltage fell from {:.4g} to {:.4g} V under a steady charge", peak_.voltage_v, sample.voltage_v)};
}

}  // namespace cellbench
