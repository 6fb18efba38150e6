#include "profiles/load_checks.h"

#include <fmt/format.h>

#include <algorithm>

#include "profiles/dynamics.h"

namespace cellbench {
namespace {

enum class Direction { discharge, charge };

/// The part of a profile that lies beyond a limit in one direction.
struct Excess {
  double duration_s = 0;
  double energy_wh = 0;
  double total_wh = 0;  ///< All that flows in that direction.
  double peak_w = 0;

  std::string describe() const {
    return fmt::format("{:.6g} s and {:.3g} Wh ({:.1f} % of that energy)", duration_s, energy_wh,
                       100 * energy_wh / total_wh);
  }
};

Excess excess_over(const PowerProfile& profile, Direction direction, double limit_w) {
  Excess excess;
  for (size_t k = 0; k < profile.power_w.size(); ++k) {
    const double power_w = direction == Direction::charge ? profile.power_w[k] : -profile.power_w[k];
    const double duration_s = profile.time_s[k + 1] - profile.time_s[k];
    excess.peak_w = std::max(excess.peak_w, power_w);
    excess.total_wh += std::max(power_w, 0.0) * duration_s / kSecondsPerHour;
    // The margin keeps a profile written for exactly the limit from exceeding it by rounding.
    if (power_w <= limit_w * (1 + 1e-9)) continue;
    excess.duration_s += duration_s;
    excess.energy_wh += (power_w - limit_w) * duration_s / kSecondsPerHour;
  }
  return excess;
}

}  // namespace

// The limits are currents, so the power that they allow depends on the voltage. The nominal voltage gives the usual
// case. A discharge is also judged at cut-off, where a repeated profile ends; a charge pulse lifts the voltage well
// above that.
void warn_of_clamping(const PowerProfile& profile, const CellType& cell, std::vector<std::string>& warnings) {
  const Excess usual = excess_over(profile, Direction::discharge, cell.pulse_discharge_a * cell.nominal_voltage_v);
  const Excess empty = excess_over(profile, Direction::discharge, cell.pulse_discharge_a * cell.min_voltage_v);
  const Excess charge = excess_over(profile, Direction::charge, cell.pulse_charge_a * cell.nominal_voltage_v);
  if (usual.duration_s > 0) {
    warnings.push_back(
        fmt::format("{}: the pulse discharge limit of {} ({:.4g} A) would clamp {} in each pass at the nominal {:g} V, "
                    "and {} at {:g} V",
                    profile.name, cell.name, cell.pulse_discharge_a, usual.describe(), cell.nominal_voltage_v,
                    empty.describe(), cell.min_voltage_v));
  } else if (empty.duration_s > 0 && cell.min_voltage_v > 0) {
    warnings.push_back(
        fmt::format("{}: the pulse discharge limit of {} ({:.4g} A) would clamp the load once the voltage falls below "
                    "{:.2f} V: {} in each pass at {:g} V",
                    profile.name, cell.name, cell.pulse_discharge_a, empty.peak_w / cell.pulse_discharge_a,
                    empty.describe(), cell.min_voltage_v));
  }
  if (charge.duration_s > 0) {
    warnings.push_back(
        fmt::format("{}: the pulse charge limit of {} ({:.4g} A) would clamp {} in each pass at the nominal {:g} V",
                    profile.name, cell.name, cell.pulse_charge_a, charge.describe(), cell.nominal_voltage_v));
  }
}

void warn_of_overload(const PowerProfile& profile, const Vehicle& vehicle, std::vector<std::string>& warnings) {
  // Rated power is mechanical, so the pack gives more than that at full load.
  const Excess excess =
      excess_over(profile, Direction::discharge, -pack_power_w(vehicle, -vehicle.rated_power_kw * 1000));
  if (excess.duration_s > 0) {
    const double peak_kw = (excess.peak_w - vehicle.auxiliary_power_w) * vehicle.drivetrain_efficiency / 1000;
    warnings.push_back(fmt::format(
        "{}: the trace asks for more than the vehicle's rated power of {:g} kW for {:.6g} s, and up to {:.1f} kW",
        profile.name, vehicle.rated_power_kw, excess.duration_s, peak_kw));
  }
  const double fastest_kmh = profile.speed_kmh.empty() ? 0 : std::ranges::max(profile.speed_kmh);
  if (fastest_kmh > vehicle.top_speed_kmh) {
    warnings.push_back(
        fmt::format("{}: the trace reaches {:.1f} km/h, above the vehicle's top speed of {:g} km/h. A speed cap keeps "
                    "it within that.",
                    profile.name, fastest_kmh, vehicle.top_speed_kmh));
  }
}

}  // namespace cellbench
