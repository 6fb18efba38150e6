#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/random.h"
#include "core/records.h"
#include "protocols/engine/sine_sweep.h"
#include "protocols/program.h"

namespace cellbench {

/// The step in progress, with its expressions worked out as they stood at its start.
struct StepProgress {
  int direction = 0;
  double level = 0;
  double hold_voltage_v = kUnknown;
  std::vector<double> thresholds;  ///< One for each end.
  double asked_a = 0;              ///< In the step's direction, during the last interval.
  double since_on_s = 0;           ///< Since the output last came on.
  double passes = 0;               ///< Of a profile.
  Sample before;                   ///< The last sample of the step before.
  Sample first;
  double smooth_v = kUnknown;  ///< Two low-pass filters in a row: their difference gives dV/dt.
  double smoother_v = kUnknown;
  SineSweep sweep;
};

/// What is known about the cell from the run so far.
struct CellKnowledge {
  double below_full_ah = kUnknown;  ///< Counted from the last time that it was full or empty.
  double anchored_at_s = 0;
  double capacity_ah = kUnknown;
  double initial_capacity_ah = kUnknown;
  double resistance_ohm = kUnknown;
  double initial_resistance_ohm = kUnknown;
  double throughput_ah = 0;
  Spectrum spectrum;
  Spectrum previous_spectrum;
};

/// Everything that the engine remembers. With the program, it is all that resuming needs.
struct EngineState {
  enum class Phase { between, waiting, active, finished };

  Phase phase = Phase::between;
  size_t position = 0;
  std::optional<size_t> return_position;
  std::vector<double> variables;
  Random random;
  std::string finish_reason;

  int64_t cycle = 0;
  bool cycle_pending = false;
  int64_t checkpoint_count = 0;
  bool in_checkpoint = false;
  bool checkpoint_started = false;
  CheckpointRecord checkpoint;
  std::string requested_checkpoint;
  std::vector<double> set_aside;  ///< What is left to the ends of a step that made way for it.

  double chamber_c = kUnknown;
  double soak_s = 0;

  StepRecord step;       ///< In progress, or the last one. A wait counts as a step here.
  StepRecord last_step;  ///< The last of the protocol's own steps that ended.
  StepProgress progress;
  CellKnowledge cell;
  Sample last;
  bool contiguous = false;   ///< Nothing was missed between `last` and the sample to come.
  bool load_jumped = false;  ///< The set point changed at `last`.
  int steps_without_time = 0;
  double overload_s = 0;  ///< Time in pulses above the operating limits, less the time within them since.
};

/// Positions and variables are saved by name, so the state fits the same protocol compiled again, or an amended one.
/// Gives JSON.
std::string save_state(const Program& program, const EngineState& state);
/// Throws InputError if the step in progress is not in `program` as it was.
EngineState load_state(const Program& program, const nlohmann::json& saved);

}  // namespace cellbench
