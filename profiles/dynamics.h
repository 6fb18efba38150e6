// Longitudinal dynamics. As everywhere, positive power flows toward the battery.
#pragma once

#include "profiles/vehicle.h"

namespace cellbench {

/// The power that the wheels give: negative in traction, positive when braking.
double wheel_power_w(const Vehicle& vehicle, double speed_kmh, double acceleration_m_s2, double grade_pct);

/// The same at the pack, after the drivetrain's loss, the regeneration limit and the auxiliary load.
double pack_power_w(const Vehicle& vehicle, double at_wheels_w);

/// The vehicle without those three.
Vehicle without_losses(Vehicle vehicle);

inline constexpr double kKmhPerMetrePerSecond = 3.6;

}  // namespace cellbench
