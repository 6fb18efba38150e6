#pragma once

#include "core/bms.h"
#include "daemon/store/batch.h"
#include "protocols/engine/state.h"

namespace cellbench {

using NamedValues = std::vector<std::pair<std::string, double>>;

/// Those single values of `reading` that `shape` has, by their names in expressions, such as "bms.soc_pct".
NamedValues bms_values(const BmsReading& shape, const BmsReading& reading);
/// Likewise for each cell and sensor: "bms.cell_1_v", "bms.sensor_1_c".
NamedValues bms_cell_values(const BmsReading& shape, const BmsReading& reading);

/// Decides when one group of a run's signals is recorded: at each new step, and once a period if anything has changed.
class SignalSchedule {
 public:
  bool is_due(double time_s, double period_s, int64_t step) const {
    return step != step_ || time_s - looked_at_s_ >= period_s;
  }
  /// Nothing if it would only repeat a recent record.
  std::optional<SignalRecord> record(double time_s, int64_t step, const NamedValues& values);

 private:
  double looked_at_s_ = -kUnlimited;
  int64_t step_ = -1;
  SignalRecord last_;
};

/// Passes a BMS's own state of health on as an estimate, so that each checkpoint has one to judge.
class BmsHealth {
 public:
  std::optional<Estimate> estimate(double time_s, double soh_pct, double rated_ah, const EngineState& state);

 private:
  Estimate last_{.cycle = -1};
  int64_t checkpoints_ = -1;
};

}  // namespace cellbench
