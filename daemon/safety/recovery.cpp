#include "daemon/safety/recovery.h"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/safety/plausibility.h"

namespace cellbench {
namespace {

constexpr double kFadeS = 1800;
constexpr double kSameCellToleranceV = 0.05;
constexpr double kRelaxationVPerC = 0.3;
/// What an output that went off by itself is taken to have run for, when the voltage shows no sign of more.
constexpr double kUnexplainedOnS = 10;

double expected_current_a(const LastSeen& seen) {
  const SetPoint& point = seen.applied;
  if (!point.on()) return 0;
  if (seen.steady || point.mode != Mode::current) {
    const bool jumped_to_power = !seen.steady && point.mode == Mode::power;
    return jumped_to_power ? point.value / seen.sample.voltage_v : seen.sample.current_a;
  }
  return point.value;
}

}  // namespace

void LastSeen::update(const Sample& now, const SetPoint& from_now_on) {
  const double fade = kFadeS / (kFadeS + std::max(0.0, now.time_s - sample.time_s));
  const auto faded = [&](double recent_a) { return recent_a > 1e-15 ? recent_a * fade : 0; };
  steady = from_now_on == applied;
  applied = from_now_on;
  sample = now;
  const double coming_a = expected_current_a(*this);
  recent_charge_a = std::max({faded(recent_charge_a), now.current_a, coming_a});
  recent_discharge_a = std::max({faded(recent_discharge_a), -now.current_a, -coming_a});
}

double estimate_gap_ah(const LastSeen& before, const CyclerReading* found, double duration_s, const CellType& cell) {
  double current_a = expected_current_a(before);
  if (found != nullptr && found->output_on && known(found->current_a)) {
    // It has held its last set point all along. That may be a later one than was saved.
    const SetPoint& point = before.applied;
    const double bound_v = point.mode == Mode::voltage ? point.value
                           : current_a > 0             ? point.max_voltage_v
                                                       : point.min_voltage_v;
    const bool has_tapered =
        point.on() && std::abs(found->voltage_v - bound_v) < kBoundToleranceV * cell.voltage_scale();
    current_a = has_tapered ? (current_a + found->current_a) / 2 : found->current_a;
  } else if (before.watchdog_s > 0) {
    duration_s = std::min(duration_s, before.watchdog_s);
  } else if (found != nullptr) {
    // A long run would have left even the rested voltage beyond where it then stood under load.
    const double moved_on_v = (found->voltage_v - before.sample.voltage_v) * (current_a > 0 ? 1 : -1);
    if (!(moved_on_v > 0.01 * cell.voltage_scale())) duration_s = std::min(duration_s, kUnexplainedOnS);
  }
  const double estimate_ah = current_a * duration_s / kSecondsPerHour;
  return known(estimate_ah) ? std::clamp(estimate_ah, -cell.rated_ah, cell.rated_ah) : 0;
}

std::string doubt_about_cell(const LastSeen& before, const Sample& now, double gap_ah, const CellType& cell) {
  const double scale = cell.voltage_scale();
  const double then_v = before.sample.voltage_v;
  const double then_c = known(before.sample.temperature_c) ? before.sample.temperature_c : before.sample.ambient_c;
  // Resistance about doubles with each 20 degrees of cold.
  const double cold = known(then_c) ? std::max(1.0, std::exp2((25 - then_c) / 20)) : 1;
  const double volts_per_a = kRelaxationVPerC * scale * cold / cell.rated_ah;
  const double moved_v =
      (cell.max_voltage_v - cell.min_voltage_v) * std::min(1.0, 5 * std::abs(gap_ah) / cell.rated_ah);

  double low_v = then_v - volts_per_a * before.recent_charge_a - (gap_ah < 0 ? moved_v : 0);
  double high_v = then_v + volts_per_a * before.recent_discharge_a + (gap_ah > 0 ? moved_v : 0);
  // On the steep ends of the curve, even a weak load pulls the voltage far from where it rests.
  const double weak_a = 1e-3 * cell.rated_ah;
  if (before.recent_discharge_a > weak_a) high_v = std::max(high_v, cell.nominal_voltage_v - 0.1 * scale);
  if (before.recent_charge_a > weak_a && cell.chemistry == Chemistry::lfp) {
    low_v = std::min(low_v, cell.nominal_voltage_v + 0.1 * scale);
  }
  low_v -= kSameCellToleranceV * scale;
  high_v += kSameCellToleranceV * scale;
  if (now.voltage_v >= low_v && now.voltage_v <= high_v) return {};
  return fmt::format(
      "the cell was at {:.3f} V and is now at {:.3f} V, outside the {:.3f} to {:.3f} V expected of the same cell",
      then_v, now.voltage_v, low_v, high_v);
}

}  // namespace cellbench
