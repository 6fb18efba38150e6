#pragma once

#include <thread>

#include "core/document.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// Trains models from stored runs, one job at a time, on a thread that gets only the time nothing else wants.
/// Jobs are kept in the database, so one that a restart interrupts begins again. Any thread may call it.
class Trainer {
 public:
  Trainer(Store& store, Journal& journal, const Clock& clock) : store_(store), journal_(journal), clock_(clock) {}
  ~Trainer() { stop(); }

  /// `request` has "estimator", "runs", and perhaps "cell", "settings" and "hold_out". Returns the job's id. Throws
  /// InputError.
  int64_t submit(const Node& request);
  /// False if the job is over already.
  bool cancel(int64_t job_id);
  /// Takes up the jobs that are not over.
  void resume();
  /// For good. Returns when its thread has ended.
  void stop();

  struct Status {
    int64_t job_id = 0;  ///< Zero while it is idle.
    double fraction = 0;
    std::string activity;
  };
  Status status() const;

 private:
  void work();
  void run_job(int64_t job_id, const std::string& request_text);
  /// Throws if the job is to end.
  void report(double fraction, const std::string& activity);

  Store& store_;
  Journal& journal_;
  const Clock& clock_;

  mutable std::mutex mutex_;
  Status status_;
  bool working_ = false;
  bool has_news_ = false;
  bool stopping_ = false;
  bool cancelling_ = false;
  std::thread thread_;
};

}  // namespace cellbench
