#pragma once

#include <deque>

#include "daemon/runtime/loop.h"
#include "daemon/runtime/priority.h"
#include "daemon/store/batch.h"
#include "daemon/store/store.h"

namespace cellbench {

struct StorageSettings {
  double warn_free_bytes = 2e9;
  double pause_free_bytes = 2e8;  ///< What is left is for recording the pause, and for alerts.
};

/// Takes batches from the control threads and commits them on its own.
///
/// A batch is never dropped. If the disk fails or falls behind, `obstacle` says so, runs pause and so stop
/// producing, and what is queued is written when the disk comes back.
class Journal final : public RecordSink, public Task {
 public:
  struct Options {
    StorageSettings storage;
    std::vector<std::string> alert_targets;
    double commit_period_s = 0.4;
    std::function<double()> free_bytes;  ///< By default, what the data folder's file system has free.
  };

  Journal(Store& store, const Clock& clock, Options options);

  void submit(Batch batch) override;
  double commit_period_s() const override { return commit_period_s_; }
  std::string obstacle() const override;
  double tick(double now_s) override;

  /// An event of the daemon itself, or of a device.
  void log(const Event& event, const std::string& source = {});
  void set_commit_period_s(double period_s) {
    commit_period_s_ = period_s;
    wake();
  }
  /// Commits what is queued, on the calling thread. False if that failed.
  bool flush();
  /// The error of the last commit, if it failed.
  std::string write_error() const;
  double free_bytes() const { return options_.free_bytes(); }
  /// Since the start.
  int64_t alarm_count() const;

  struct Alarm {
    int64_t sequence = 0;
    int64_t run_id = 0;
    std::string source;
    LoggedEvent logged;
  };
  /// The first alarm after `sequence` that is held up by a failing or stuck disk, so that it can be sent from memory.
  std::optional<Alarm> stuck_alarm_after(int64_t sequence) const;

  /// Called on the journal's thread for each batch before it is written, whether or not that will work.
  std::function<void(const Batch&)> on_taken;
  /// Called on the journal's thread for each batch that is now on disk.
  std::function<void(const Batch&)> on_committed;

 private:
  void check_free_space();

  Store& store_;
  const Clock& clock_;
  Options options_;
  std::atomic<double> commit_period_s_;

  std::mutex flush_mutex_;
  std::deque<Batch> writing_;
  bool damaged_ = false;
  bool warned_of_space_ = false;
  double next_space_check_s_ = 0;

  mutable PriorityMutex mutex_;
  std::deque<Batch> queue_;
  std::deque<Alarm> unwritten_alarms_;
  int64_t alarm_count_ = 0;
  double oldest_unwritten_s_ = kUnlimited;
  double oldest_queued_s_ = kUnlimited;
  std::string write_error_;
  std::string space_error_;
};

}  // namespace cellbench
