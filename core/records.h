// What a run leaves behind besides its samples.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

struct StepRecord {
  int64_t number = 0;  ///< From 1, in the order they ran.
  int64_t cycle = 0;
  bool in_cycle = false;   ///< Counts toward its cycle's totals.
  int64_t checkpoint = 0;  ///< The number of the checkpoint that it is part of, or 0.
  std::string type;        ///< Such as "rest" or "cc_charge".
  std::string text;
  std::string path;  ///< Its place in the protocol.
  std::string load;  ///< Names a profile, so that only like is compared with like.
  double chamber_c = kUnknown;
  int64_t first_sample = 0;  ///< Its samples run up to the next step's first.

  double start_s = 0;
  double end_s = 0;
  double duration_s = 0;  ///< Without pauses, and under load without gaps.
  Throughput measured;
  double gap_ah = 0;      ///< Signed estimate of what flowed while nothing was measured.
  double clamped_wh = 0;  ///< Asked for but withheld at a limit.
  double distance_km = kUnknown;
  double start_voltage_v = kUnknown;
  double end_voltage_v = kUnknown;
  double max_temperature_c = kUnknown;
  std::string ended_by;  ///< Empty while it runs.
  bool interrupted = false;
  double start_soc_pct = kUnknown;  ///< As counted.
};

struct CheckpointRecord {
  using Point = std::map<std::string, double>;

  int64_t number = 0;  ///< From 1.
  std::string kind;    ///< "capacity", "resistance", "ocv" or "eis".
  int64_t cycle = 0;
  double start_s = 0;
  double end_s = 0;
  double capacity_ah = kUnknown;
  double energy_wh = kUnknown;
  double resistance_ohm = kUnknown;
  double soc_pct = kUnknown;
  double temperature_c = kUnknown;
  std::vector<Point> points;
  std::string flag;  ///< Why it is not to be taken as truth; empty if it is sound.

  bool is_true_capacity() const { return flag.empty() && known(capacity_ah); }
};

enum class Severity { info, warning, alarm };

/// A line of the event log.
struct Event {
  std::string kind;
  std::string message;
  Severity severity = Severity::info;
  std::string details;  ///< JSON, or empty.
};

}  // namespace cellbench
