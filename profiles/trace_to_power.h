// From a trace's points to a profile's steps. The trace has at least two rising times.
#pragma once

#include "core/load_trace.h"
#include "profiles/power_profile.h"
#include "profiles/vehicle.h"

namespace cellbench {

/// The pack's power at mid-interval speeds. Speed and grade are linear between points, and a long interval is split
/// into steps of about a second. `grade_pct` is added to the trace's own.
PowerProfile drive_speed_trace(const LoadTrace& trace, const Vehicle& vehicle, double grade_pct);

/// Each power holds until the next time. A last power of zero only marks the end; any other holds for as long as
/// the one before it.
PowerProfile hold_power_trace(const LoadTrace& trace);

}  // namespace cellbench
