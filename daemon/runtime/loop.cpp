#include "daemon/runtime/loop.h"

#include <algorithm>

namespace cellbench {

void Task::wake() {
  if (loop_ != nullptr) loop_->wake(index_);
}

void Loop::add(Task& task) {
  task.loop_ = this;
  task.index_ = tasks_.size();
  tasks_.push_back(&task);
  due_s_.push_back(clock_.monotonic_s());
  agenda_.emplace(due_s_.back(), task.index_);
}

void Loop::schedule(size_t index, double time_s) {
  auto entry = agenda_.extract({due_s_[index], index});
  entry.value().first = due_s_[index] = time_s;
  agenda_.insert(std::move(entry));
}

void Loop::take_woken() {
  if (!has_woken_) return;
  const std::lock_guard lock(mutex_);
  const double now_s = clock_.monotonic_s();
  for (const size_t index : woken_) schedule(index, std::min(now_s, due_s_[index]));
  woken_.clear();
  has_woken_ = false;
}

double Loop::run_next() {
  take_woken();
  if (agenda_.empty()) return kUnlimited;
  const auto [due_s, index] = *agenda_.begin();
  const double now_s = clock_.monotonic_s();
  if (due_s > now_s) return due_s;
  // Never back in the past, where a task could keep the others from their turn.
  schedule(index, std::max(now_s, tasks_[index]->tick(now_s)));
  take_woken();
  return agenda_.begin()->first;
}

void Loop::sleep(double duration_s) {
  if (duration_s <= 0) return;
  std::unique_lock lock(mutex_);
  signal_.wait_for(lock, std::chrono::duration<double>(duration_s), [this] { return has_woken_.load(); });
}

void Loop::stop_tasks() {
  for (Task* task : tasks_) task->on_stop();
}

void Loop::interrupt() {
  const std::lock_guard lock(mutex_);
  has_woken_ = true;
  signal_.notify_one();
}

void Loop::wake(size_t index) {
  {
    const std::lock_guard lock(mutex_);
    woken_.push_back(index);
    has_woken_ = true;
  }
  // Outside the lock, since the thread that it wakes may take this one's core at once.
  signal_.notify_one();
}

}  // namespace cellbench
