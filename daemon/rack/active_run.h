#pragma once

#include <set>

#include "core/clock.h"
#include "daemon/rack/signals.h"
#include "daemon/safety/guard.h"
#include "daemon/safety/recovery.h"
#include "daemon/store/runs.h"
#include "protocols/engine/engine.h"

namespace cellbench {

/// A running run that has been out of sight, and must pass its checks before it goes on.
struct Recovery {
  std::string cause;
  LastSeen before;
  double gap_ah = 0;
  bool length_is_unknown = false;
  double back_at_s = kUnknown;  ///< When everything answered again, in the run's time.
};

/// A run that is not over: its engine, its time base and the records that it has not handed over yet.
class ActiveRun {
 public:
  /// `saved` is what `hand_over` last stored, or empty.
  ActiveRun(const RunRow& row, std::shared_ptr<const Program> program, const std::string& saved, const Clock& clock);

  static std::string key_of(int64_t run_id) { return "run/" + std::to_string(run_id); }

  const int64_t id;
  const std::string name;
  const std::string cell_id;
  const double start_at_utc_s;
  Engine engine;

  bool cell_is_loaded = false;       ///< On a simulated channel.
  bool timed_by_wall_clock = false;  ///< The present gap spans a reboot.
  bool started = false;
  bool pause_at_step_end = false;
  bool holds_chamber = false;
  int failed_resumes = 0;  ///< In a row, each without one good sample under load.
  double not_ready_since_s = kUnknown;
  double withheld_since_s = kUnknown;  ///< The BMS has allowed the step no current since then.
  std::string waiting_for;
  LastSeen last_seen;
  std::string unseen_because;  ///< Not empty from losing sight of the instrument until its next reading.
  std::optional<Recovery> recovery;
  OneWayCount one_way;
  SignalSchedule signals;
  SignalSchedule cell_signals;
  BmsHealth bms_health;

  std::string cell_key() const { return cell_id + " " + engine.program().cell.definition; }
  RunState state() const { return state_; }
  const std::string& reason() const { return reason_; }
  void set_state(RunState state, std::string reason = {});

  /// The run's time starts now.
  void start(double monotonic_s);
  /// Only before its first step and sample.
  void restart_clock(double monotonic_s) { origin_s_ = monotonic_s; }
  double time_s(double monotonic_s) const { return monotonic_s - origin_s_; }
  /// Keeps what it knows of the cell from before the first of several outages in a row.
  void lose_sight(const std::string& cause);

  /// Gives the engine a sample, and records it if it is due.
  void take_sample(const Sample& sample, bool is_latest = true);
  /// Records a sample now and then while the run is paused, faulted or waiting to resume.
  void take_held_sample(const Sample& sample);
  /// Moves what the engine has to tell into the records. Returns its failure, if any.
  std::string collect();
  int64_t next_sample() const { return engine.state().step.number == 0 ? 0 : sample_count_; }
  void record_gap(double end_s, const std::string& cause, double estimated_ah);
  double unrecorded_s(double time_s) const { return time_s - covered_until_s_; }
  void record(std::optional<SignalRecord> signal_record) {
    if (signal_record) batch_.signals.push_back(std::move(*signal_record));
  }
  void record(const Estimate& estimate) { batch_.estimates.push_back(estimate); }
  void log(const Event& event);
  /// Throws InputError if the step in progress does not fit.
  void amend(std::shared_ptr<const Program> program, ProtocolVersion version);
  void when_stored(std::function<void()> acknowledge);

  bool has_samples() const { return !batch_.samples.empty(); }
  bool is_urgent() const { return batch_.urgent; }
  /// The records since the last call, with the state that goes with them.
  Batch hand_over();

 private:
  bool is_due(const Sample& sample, const Recording& recording);

  const Clock& clock_;
  RunState state_;
  std::string reason_;
  double origin_s_ = 0;
  double utc_offset_s_ = kUnknown;
  int64_t sample_count_;
  double covered_until_s_ = 0;  ///< By samples or gaps.

  Batch batch_;
  Sample last_recorded_;
  bool held_ = false;
  int64_t recorded_step_ = 0;
  int64_t recorded_period_ = 0;
  std::set<std::string> clamped_steps_;
};

}  // namespace cellbench
