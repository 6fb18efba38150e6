#include "profiles/dynamics.h"

#include <algorithm>
#include <cmath>

namespace cellbench {
namespace {

constexpr double kAirDensityKgM3 = 1.225;
constexpr double kGravityMS2 = 9.81;

}  // namespace

double wheel_power_w(const Vehicle& vehicle, double speed_kmh, double acceleration_m_s2, double grade_pct) {
  const double speed_m_s = speed_kmh / kKmhPerMetrePerSecond;
  const double slope_rad = std::atan(grade_pct / 100);
  const double weight_n = vehicle.mass_kg * kGravityMS2;
  const double inertia_n = vehicle.mass_kg * acceleration_m_s2;
  const double drag_n =
      0.5 * kAirDensityKgM3 * vehicle.drag_coefficient * vehicle.frontal_area_m2 * speed_m_s * speed_m_s;
  const double rolling_n = weight_n * vehicle.rolling_coefficient * std::cos(slope_rad);
  const double climbing_n = weight_n * std::sin(slope_rad);
  return -(inertia_n + drag_n + rolling_n + climbing_n) * speed_m_s;
}

double pack_power_w(const Vehicle& vehicle, double at_wheels_w) {
  const double drive_w =
      at_wheels_w < 0 ? at_wheels_w / vehicle.drivetrain_efficiency
                      : std::min(at_wheels_w * vehicle.drivetrain_efficiency, vehicle.max_regeneration_kw * 1000);
  return drive_w - vehicle.auxiliary_power_w;
}

Vehicle without_losses(Vehicle vehicle) {
  vehicle.drivetrain_efficiency = 1;
  vehicle.max_regeneration_kw = kUnlimited;
  vehicle.auxiliary_power_w = 0;
  return vehicle;
}

}  // namespace cellbench
