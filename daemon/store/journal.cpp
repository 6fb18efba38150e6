#include "daemon/store/journal.h"

#include <fmt/format.h>

#include <utility>

#include "daemon/store/runs.h"

namespace cellbench {
namespace {

/// Runs go on for this long, or ten commit periods, without a commit. That also bounds the queue.
constexpr double kLongestBacklogS = 10;
constexpr double kSpaceCheckS = 5;

}  // namespace

Journal::Journal(Store& store, const Clock& clock, Options options)
    : store_(store), clock_(clock), options_(std::move(options)), commit_period_s_(options_.commit_period_s) {
  if (!options_.free_bytes) {
    options_.free_bytes = [folder = store.folder()] {
      std::error_code error;
      const std::filesystem::space_info space = std::filesystem::space(folder, error);
      return error ? kUnknown : static_cast<double>(space.available);
    };
  }
}

void Journal::submit(Batch batch) {
  const bool urgent = batch.urgent;
  {
    const std::lock_guard lock(mutex_);
    for (const LoggedEvent& logged : batch.events) {
      if (logged.event.severity == Severity::alarm)
        unwritten_alarms_.push_back({++alarm_count_, batch.run_id, batch.source, logged});
    }
    queue_.push_back(std::move(batch));
    oldest_queued_s_ = std::min(oldest_queued_s_, clock_.monotonic_s());
    oldest_unwritten_s_ = std::min(oldest_unwritten_s_, oldest_queued_s_);
  }
  if (urgent) wake();
}

void Journal::log(const Event& event, const std::string& source) {
  submit({.source = source, .events = {{event, clock_.utc_s()}}, .urgent = true});
}

std::string Journal::obstacle() const {
  const std::lock_guard lock(mutex_);
  if (!space_error_.empty()) return space_error_;
  if (clock_.monotonic_s() - oldest_unwritten_s_ < std::max(kLongestBacklogS, 10 * commit_period_s())) return {};
  return write_error_.empty() ? "the disk is not keeping up" : "the database cannot be written: " + write_error_;
}

std::string Journal::write_error() const {
  const std::lock_guard lock(mutex_);
  return write_error_;
}

int64_t Journal::alarm_count() const {
  const std::lock_guard lock(mutex_);
  return alarm_count_;
}

std::optional<Journal::Alarm> Journal::stuck_alarm_after(int64_t sequence) const {
  const std::lock_guard lock(mutex_);
  if (write_error_.empty() && clock_.monotonic_s() - oldest_unwritten_s_ < kLongestBacklogS) return std::nullopt;
  for (const Alarm& alarm : unwritten_alarms_) {
    if (alarm.sequence > sequence) return alarm;
  }
  return std::nullopt;
}

void Journal::check_free_space() {
  const double free_bytes = options_.free_bytes();
  const std::string message = fmt::format("only {:.0f} MB are free on the data disk", free_bytes / 1e6);
  const bool low = free_bytes < options_.storage.warn_free_bytes;
  if (low && !warned_of_space_) {
    log({"disk_low", fmt::format("{}; runs pause at {:.0f} MB", message, options_.storage.pause_free_bytes / 1e6),
         Severity::alarm});
  }
  warned_of_space_ = low || (warned_of_space_ && free_bytes < 1.2 * options_.storage.warn_free_bytes);
  const std::lock_guard lock(mutex_);
  space_error_ = free_bytes < options_.storage.pause_free_bytes ? message : "";
}

double Journal::tick(double now_s) {
  if (now_s >= next_space_check_s_) {
    next_space_check_s_ = now_s + kSpaceCheckS;
    check_free_space();
    try {
      if (write_error().empty()) store_.settle_if_long();
    } catch (const StoreError&) {
      // If the disk has failed, the next commit says so.
    }
  }
  flush();
  return now_s + commit_period_s() / 2;
}

bool Journal::flush() {
  const std::lock_guard flush_lock(flush_mutex_);
  std::deque<Batch> taken;
  int64_t alarms_taken = 0;
  {
    const std::lock_guard lock(mutex_);
    taken.swap(queue_);
    alarms_taken = alarm_count_;
    oldest_queued_s_ = kUnlimited;
  }
  for (Batch& batch : taken) {
    if (on_taken) on_taken(batch);
    writing_.push_back(std::move(batch));
  }
  if (writing_.empty()) return true;
  // Writing on into a damaged file could destroy what can still be recovered from it.
  if (damaged_) return false;
  try {
    store_.write([this](Database& database) {
      for (const Batch& batch : writing_) {
        write_batch(database, batch, options_.alert_targets);
        if (batch.also_write) batch.also_write(database);
      }
    });
  } catch (const StoreError& error) {
    damaged_ = error.damaged;
    if (write_error().empty()) {
      log({"store_failed", fmt::format("the database cannot be written ({}); runs will pause", error.what()),
           Severity::alarm});
    }
    const std::lock_guard lock(mutex_);
    write_error_ = error.what();
    return false;
  }
  std::string past_error;
  {
    const std::lock_guard lock(mutex_);
    past_error = std::exchange(write_error_, {});
    oldest_unwritten_s_ = oldest_queued_s_;
    std::erase_if(unwritten_alarms_, [&](const Alarm& alarm) { return alarm.sequence <= alarms_taken; });
  }
  if (!past_error.empty()) {
    log({"store_recovered", "the database can be written again, and nothing was lost. The error was: " + past_error,
         Severity::warning});
  }
  for (const Batch& batch : std::exchange(writing_, {})) {
    for (const std::function<void()>& acknowledge : batch.on_commit) acknowledge();
    if (on_committed) on_committed(batch);
  }
  return true;
}

}  // namespace cellbench
