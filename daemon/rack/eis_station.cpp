#include "daemon/rack/eis_station.h"

#include <algorithm>
#include <utility>

namespace cellbench {
namespace {

constexpr int kAttempts = 3;

double longest_sweep_s(const SweepRequest& sweep) {
  double duration_s = 60;
  for (const double frequency_hz : sweep.frequencies_hz) duration_s += 5 + 3 * (sweep.averages + 1) / frequency_hz;
  return duration_s;
}

}  // namespace

std::string EisStation::request(const std::string& channel) {
  const std::lock_guard lock(mutex_);
  if (std::find(queue_.begin(), queue_.end(), channel) == queue_.end()) queue_.push_back(channel);
  return queue_.front() == channel ? "" : "the EIS meter, which " + queue_.front() + " is using";
}

std::optional<EisStation::Result> EisStation::measure(const std::string& channel, const SweepRequest& sweep) {
  {
    const std::lock_guard lock(mutex_);
    if (queue_.empty() || queue_.front() != channel) return std::nullopt;
    if (job_ || result_) return result_;
    job_ = {++job_count_, channel, sweep};
  }
  wake();
  return std::nullopt;
}

void EisStation::release(const std::string& channel) {
  {
    const std::lock_guard lock(mutex_);
    const bool was_served = !queue_.empty() && queue_.front() == channel;
    std::erase(queue_, channel);
    if (!was_served) return;
    job_.reset();
    result_.reset();
  }
  wake();
}

bool EisStation::may_be_connected_to(const std::string& channel) const {
  const std::lock_guard lock(mutex_);
  return connected_to_.contains(channel);
}

void EisStation::disconnect() {
  // Either one alone takes the meter's current off the cell, so one failing must not keep the other from being tried.
  std::exception_ptr failure;
  const auto attempt = [&](auto&& action) {
    try {
      action();
    } catch (const DeviceError&) {
      failure = std::current_exception();
    }
  };
  attempt([&] { meter_.abort(); });
  if (!relays_.empty()) failure = nullptr;
  for (const auto& entry : relays_) attempt([&] { entry.second->set_closed(false); });
  started_job_ = 0;
  if (failure) std::rethrow_exception(failure);
  disconnected_ = true;
  const std::lock_guard lock(mutex_);
  connected_to_.clear();
}

void EisStation::work(const Job& job, double now_s) {
  if (started_job_ != job.number) {
    {
      const std::lock_guard lock(mutex_);
      if (!job_ || job_->number != job.number) return;
      connected_to_.insert(job.channel);
    }
    disconnected_ = false;
    started_job_ = job.number;
    give_up_at_s_ = now_s + longest_sweep_s(job.sweep);
    if (relays_.contains(job.channel)) relays_[job.channel]->set_closed(true);
    meter_.start(job.sweep);
  } else if (std::optional<Spectrum> spectrum = meter_.poll()) {
    finished_ = {job.number, {std::move(*spectrum)}};
    started_job_ = 0;
  } else if (now_s > give_up_at_s_) {
    throw DeviceError(DeviceError::Kind::timeout, "the sweep did not end");
  }
}

double EisStation::tick(double now_s) {
  if (!link_.may_try(now_s)) return link_.next_try_s();
  std::unique_lock lock(mutex_);
  const std::optional<Job> job = job_;
  lock.unlock();
  const int64_t number = job ? job->number : 0;
  if (finished_ && finished_->first != number) finished_.reset();
  std::optional<Event> event;
  try {
    if (!disconnected_ && (started_job_ == 0 || started_job_ != number)) disconnect();
    if (job && !finished_) work(*job, now_s);
    event = link_.answered(now_s);
  } catch (const std::exception& error) {
    started_job_ = 0;
    failures_ = std::exchange(failing_job_, number) == number ? failures_ + 1 : 1;
    // The test goes on without this spectrum, and its checkpoint is flagged.
    if (job && !finished_ && failures_ >= kAttempts)
      finished_ = {number, {{}, "the EIS meter failed: " + std::string(error.what())}};
    event = link_.failed(clock_.monotonic_s(), error.what(), "EIS checkpoints cannot be taken");
  }
  if (event) sink_.submit({.source = name_, .events = {{*event, clock_.utc_s()}}, .urgent = true});

  lock.lock();
  if (finished_ && job_ && job_->number == finished_->first && !connected_to_.contains(job_->channel)) {
    result_ = std::exchange(finished_, std::nullopt)->second;
    job_.reset();
  }
  if (!link_.may_try(now_s)) return link_.next_try_s();
  if (finished_) return now_s;
  return job_ || !disconnected_ ? now_s + poll_period_s_ : now_s + 3600;
}

}  // namespace cellbench
