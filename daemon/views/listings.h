#pragma once

#include "daemon/views/reports.h"

namespace cellbench {

inline constexpr Listing kRunListing = {
    "id",
    "id, name, channel, source, cell, cell_id, rated_ah, state, reason, cycles, duration_s, "
    "sample_count, created_utc_s, start_at_utc_s, software_version FROM runs"};
inline constexpr Listing kEventListing = {
    "id",
    "id, nullif(run_id, 0) AS run_id, source, utc_s, time_s, severity, kind, message, details "
    "AS 'details:json' FROM events"};

}  // namespace cellbench
