#include "daemon/runtime/executor.h"

#include <algorithm>

#include "daemon/runtime/priority.h"

namespace cellbench {
namespace {

/// Deadlines that come closer together than this share a wake-up, which costs more than a sample does.
constexpr double kShortestTurnS = 0.0004;
/// As the kernel has it.
constexpr size_t kLongestThreadName = 15;

}  // namespace

void ThreadedExecutor::add(const std::string& lane, Task& task) {
  lanes_.try_emplace(lane, clock_).first->second.loop.add(task);
}

void ThreadedExecutor::start(const std::function<bool(const std::string&)>& wants_real_time) {
  for (auto& entry : lanes_) {
    Lane& lane = entry.second;
    lane.progress_s = clock_.monotonic_s();
    lane.thread = std::thread([this, &lane, urgent = wants_real_time && wants_real_time(entry.first)] {
      if (urgent && take_real_time_priority()) is_real_time_ = true;
      run(lane);
    });
    pthread_setname_np(lane.thread.native_handle(), entry.first.substr(0, kLongestThreadName).c_str());
  }
}

void ThreadedExecutor::run(Lane& lane) const {
  double woke_s = -kUnlimited;
  while (!lane.stopping) {
    const double next_s = lane.loop.run_next();
    const double now_s = lane.progress_s = clock_.monotonic_s();
    if (next_s <= now_s) continue;
    lane.loop.sleep(std::min(std::max(next_s, woke_s + kShortestTurnS) - now_s, 1.0));
    woke_s = clock_.monotonic_s();
  }
  lane.loop.stop_tasks();
}

void ThreadedExecutor::stop_lanes_other_than(const std::set<std::string>& kept) {
  for (auto& [name, lane] : lanes_) {
    lane.stopping = lane.stopping || !kept.contains(name);
    lane.loop.interrupt();
  }
  for (auto& [name, lane] : lanes_) {
    if (lane.stopping && lane.thread.joinable()) lane.thread.join();
  }
}

std::vector<std::string> ThreadedExecutor::stalled_lanes(double longest_s) const {
  std::vector<std::string> stalled;
  for (const auto& [name, lane] : lanes_) {
    if (clock_.monotonic_s() - lane.progress_s > longest_s) stalled.push_back(name);
  }
  return stalled;
}

void VirtualExecutor::run_until(double end_s, const std::function<bool()>& done) {
  while (!done || !done()) {
    const double next_s = loop_.run_next();
    if (next_s > end_s) return clock_.advance_to(end_s);
    clock_.advance_to(next_s);
  }
}

void VirtualExecutor::run_paced(double speed, const std::atomic<bool>& stopping) {
  const SystemClock real;
  double last_real_s = real.monotonic_s();
  while (!stopping) {
    const double real_s = real.monotonic_s();
    // A machine that cannot keep up runs slower, rather than falling ever further behind.
    run_until(clock_.monotonic_s() + speed * std::min(real_s - last_real_s, 0.1), [&] { return stopping.load(); });
    last_real_s = real_s;
    loop_.sleep(0.02);
  }
}

}  // namespace cellbench
