// Warnings about a load that a cell or a vehicle cannot follow.
#pragma once

#include <string>
#include <vector>

#include "core/cell.h"
#include "profiles/power_profile.h"
#include "profiles/vehicle.h"

namespace cellbench {

/// For a profile of cell power that the cell's pulse limits would clamp.
void warn_of_clamping(const PowerProfile& profile, const CellType& cell, std::vector<std::string>& warnings);

/// For a profile of pack power that exceeds the vehicle's rated power or top speed.
void warn_of_overload(const PowerProfile& profile, const Vehicle& vehicle, std::vector<std::string>& warnings);

}  // namespace cellbench
