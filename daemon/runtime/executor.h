#pragma once

#include <functional>
#include <map>
#include <memory>
#include <thread>

#include "daemon/runtime/loop.h"

namespace cellbench {

/// Decides where tasks run. The same tasks run on threads in real time, or one after another in virtual time.
class Executor {
 public:
  virtual ~Executor() = default;
  /// Tasks of one lane never run at the same time. A task that blocks delays only its own lane.
  virtual void add(const std::string& lane, Task& task) = 0;
};

/// A thread for each lane.
class ThreadedExecutor final : public Executor {
 public:
  explicit ThreadedExecutor(const Clock& clock) : clock_(clock) {}
  ~ThreadedExecutor() override { stop(); }

  void add(const std::string& lane, Task& task) override;
  /// The lanes that `wants_real_time` picks get that priority, if the system grants it.
  void start(const std::function<bool(const std::string& lane)>& wants_real_time = {});
  bool is_real_time() const { return is_real_time_; }
  /// Returns when every thread has ended.
  void stop() { stop_lanes_other_than({}); }
  void stop_lanes_other_than(const std::set<std::string>& kept);
  /// The lanes that have been inside one task for longer than this.
  std::vector<std::string> stalled_lanes(double longest_s) const;

 private:
  struct Lane {
    explicit Lane(const Clock& clock) : loop(clock) {}
    Loop loop;
    std::thread thread;
    std::atomic<double> progress_s = 0;
    std::atomic<bool> stopping = false;
  };

  void run(Lane& lane) const;

  const Clock& clock_;
  std::map<std::string, Lane> lanes_;
  std::atomic<bool> is_real_time_ = false;
};

/// Everything on the caller's thread, with a clock that jumps from one deadline to the next.
class VirtualExecutor final : public Executor {
 public:
  explicit VirtualExecutor(VirtualClock& clock) : clock_(clock), loop_(clock) {}

  void add(const std::string& /*lane*/, Task& task) override { loop_.add(task); }
  /// As fast as possible, until the clock reaches `end_s` or `done` holds.
  void run_until(double end_s, const std::function<bool()>& done = {});
  /// At `speed` times real time, until `stopping` is set.
  void run_paced(double speed, const std::atomic<bool>& stopping);

 private:
  VirtualClock& clock_;
  Loop loop_;
};

}  // namespace cellbench
