#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <set>
#include <vector>

#include "core/clock.h"
#include "core/sample.h"

namespace cellbench {

class Loop;

/// Work that recurs. Its state belongs to the thread of the loop that it is in.
class Task {
 public:
  virtual ~Task() = default;
  /// Returns the monotonic time at which it next wants to run. It may be called sooner. It must not throw.
  virtual double tick(double now_s) = 0;
  /// The last call on its thread, when a threaded executor stops.
  virtual void on_stop() {}
  /// Asks for a tick at once. Any thread may call it.
  void wake();

 private:
  friend class Loop;
  Loop* loop_ = nullptr;
  size_t index_ = 0;
};

/// Runs tasks in the order of their deadlines, on whichever thread calls it.
class Loop {
 public:
  explicit Loop(const Clock& clock) : clock_(clock) {}

  /// Only before the loop runs.
  void add(Task& task);
  /// Runs the task that is due first, if one is due. Returns when the next one is.
  double run_next();
  /// Sleeps for this long in real time, or until a task is woken.
  void sleep(double duration_s);
  void stop_tasks();
  /// Ends a sleep.
  void interrupt();

 private:
  friend class Task;
  void wake(size_t index);
  void schedule(size_t index, double time_s);
  void take_woken();

  const Clock& clock_;
  std::vector<Task*> tasks_;
  std::vector<double> due_s_;
  std::set<std::pair<double, size_t>> agenda_;

  std::mutex mutex_;
  std::condition_variable signal_;
  std::vector<size_t> woken_;
  std::atomic<bool> has_woken_ = false;
};

}  // namespace cellbench
