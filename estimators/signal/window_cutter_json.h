// The saved state of a window cutter. Heavy: include it in source files only.
#pragma once

#include "core/json.h"
#include "estimators/signal/window_cutter.h"

namespace cellbench {

CELLBENCH_JSON(Resampler, origin_s, count, last_s, last_value, skipped_s)
CELLBENCH_JSON(StepContext, cycle, load, chamber_c)
CELLBENCH_JSON(WindowOutline, load, chamber_c, start_voltage_v, cycle, end_s, flaw)

/// Follows the digest's own CELLBENCH_JSON.
#define CELLBENCH_WINDOW_CUTTER_JSON(Digest)                                                               \
  CELLBENCH_JSON(WindowCutter<Digest>, step, open, window, digest, at_last_discharge, discharging, last_s, \
                 last_current_a, load_changes)

}  // namespace cellbench
