#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "core/records.h"
#include "estimators/estimator.h"

namespace cellbench {

class Database;

enum class RunState { queued, running, paused, completed, stopped, faulted };

const char* name_of(RunState state);
RunState run_state_named(const std::string& name);
inline bool is_over(RunState state) { return state == RunState::completed || state == RunState::stopped; }

struct RunProgress {
  RunState state = RunState::queued;
  std::string reason;
  int64_t cycles = 0;
  double duration_s = 0;
};

/// All that is needed to compile a run's protocol again, as JSON texts.
struct ProtocolVersion {
  double utc_s = 0;
  std::string protocol;
  std::string parameters = "{}";
  std::string files = "{}";
  std::string abilities = "{}";
};

struct LoggedEvent {
  Event event;
  double utc_s = 0;
  double time_s = kUnknown;
};

struct Gap {
  double start_s = 0;
  double end_s = 0;
  std::string cause;
  double estimated_ah = 0;
};

struct ClockAnchor {
  double time_s = 0;
  double utc_s = 0;
};

/// Values beside the samples, such as a BMS's.
struct SignalRecord {
  double time_s = 0;
  std::vector<std::string> names;
  std::vector<float> values;
};

/// What one channel has to record since it last did. It is stored whole or not at all, so samples and the state that
/// goes with them cannot part.
struct Batch {
  int64_t run_id = 0;
  std::string source;
  std::vector<Sample> samples;
  std::vector<StepRecord> steps;  ///< A later version of a step replaces the earlier.
  std::vector<CheckpointRecord> checkpoints;
  std::vector<LoggedEvent> events;
  std::vector<Gap> gaps;
  std::vector<ClockAnchor> anchors;
  std::optional<RunProgress> progress;
  std::optional<ProtocolVersion> amendment;
  std::vector<std::pair<std::string, std::string>> states;  ///< Key and JSON.
  std::vector<SignalRecord> signals;
  Estimates estimates;
  /// For other tables. It is run again if the transaction fails.
  std::function<void(Database&)> also_write;

  bool urgent = false;
  std::vector<std::function<void()>> on_commit;
};

/// Where control threads put their records. No method blocks, and any thread may call them.
class RecordSink {
 public:
  virtual ~RecordSink() = default;
  virtual void submit(Batch batch) = 0;
  /// How long a channel may keep records to itself.
  virtual double commit_period_s() const = 0;
  /// Why runs must pause because records cannot be kept; empty while they can.
  virtual std::string obstacle() const = 0;
};

}  // namespace cellbench
