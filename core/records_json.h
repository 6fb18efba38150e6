#pragma once

#include "core/json.h"
#include "core/records.h"

namespace cellbench {

NLOHMANN_JSON_SERIALIZE_ENUM(Severity,
                             {{Severity::info, "info"}, {Severity::warning, "warning"}, {Severity::alarm, "alarm"}})
CELLBENCH_JSON(StepRecord, number, cycle, in_cycle, checkpoint, type, text, path, load, chamber_c, first_sample,
               start_s, end_s, duration_s, measured, gap_ah, clamped_wh, distance_km, start_voltage_v, end_voltage_v,
               max_temperature_c, ended_by, interrupted, start_soc_pct)
CELLBENCH_JSON(CheckpointRecord, number, kind, cycle, start_s, end_s, capacity_ah, energy_wh, resistance_ohm, soc_pct,
               temperature_c, points, flag)

}  // namespace cellbench
