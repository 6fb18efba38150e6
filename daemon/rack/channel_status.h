#pragma once

#include "core/records.h"
#include "daemon/safety/fault.h"
#include "daemon/store/batch.h"
#include "drivers/device.h"

namespace cellbench {

struct QueuedRunStatus {
  int64_t id = 0;
  std::string waiting_for;
};

/// A copy of how a channel stands, for other threads.
struct ChannelStatus {
  std::string name;
  std::string state = "offline";  ///< "idle", "offline", "faulted", or its current run's state.
  bool simulated = false;
  std::string chamber;
  CyclerInfo instrument;
  bool ever_connected = false;
  std::string link_error;
  bool output_verified_off = false;
  bool output_may_be_on = false;
  Verdict fault;
  std::vector<std::string> warnings;  ///< Standing ones.

  Sample sample;
  double sample_utc_s = kUnknown;
  int64_t readings = 0;
  int64_t missed_readings = 0;

  std::vector<QueuedRunStatus> runs;  ///< The current one first.
  std::string run_name;
  std::string cell;
  std::string cell_id;
  double rated_ah = kUnknown;
  StepRecord step;
  double soc = kUnknown;
  std::map<std::string, double> variables;
  std::vector<std::pair<std::string, double>> signals;  ///< From its BMS and extra thermometers.
};

}  // namespace cellbench
