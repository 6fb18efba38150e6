#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/cell.h"
#include "core/errors.h"
#include "core/load_trace.h"
#include "profiles/power_profile.h"
#include "profiles/vehicle.h"

namespace cellbench {

struct ProfileRequest {
  std::string cycle;  ///< A built-in name; "wltc" or "wltp" picks the vehicle's class. Ignored if `trace` is set.
  std::optional<LoadTrace> trace;
  std::optional<Vehicle> vehicle;  ///< Needed for speeds. With it, a power trace is the pack's; without, the cell's.
  std::optional<CellType> cell;    ///< Without it, the result is the pack's power.
  bool lossless = false;           ///< No drivetrain loss, regeneration limit or auxiliary load.
  double grade_pct = 0;            ///< Added to the trace's own.
  double speed_cap_kmh = kUnlimited;
  double scale = 1;  ///< Multiplies the power last.
  Place place;       ///< Named in errors.
};

/// Energies and peaks are magnitudes, and describe `profile` as it is: scaled, but not clamped.
struct BuiltProfile {
  PowerProfile profile;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;  ///< What was chosen or changed, such as the WLTC class.
  double distance_km = 0;          ///< 0 without speeds.
  double traction_wh = 0;
  double regeneration_wh = 0;
  double peak_discharge_w = 0;
  double peak_charge_w = 0;
  double pack_to_cell_ratio = 1;  ///< What the power was divided by.
};

/// Throws InputError for a request that cannot be met.
BuiltProfile build_profile(const ProfileRequest& request);

}  // namespace cellbench
