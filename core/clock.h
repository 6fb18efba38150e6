#pragma once

#include <atomic>
#include <optional>
#include <string>

namespace cellbench {

/// Time, handed to whatever needs it. Every method may be called from any thread.
class Clock {
 public:
  virtual ~Clock() = default;
  /// For durations. It never jumps, and goes on counting while the process is down.
  virtual double monotonic_s() const = 0;
  /// For labels only: it may jump either way.
  virtual double utc_s() const = 0;
  /// Monotonic times can be compared only while this stays the same.
  virtual std::string epoch_id() const = 0;
  /// For the pauses that an instrument needs between commands.
  virtual void wait_until(double time_s) const;
};

class SystemClock final : public Clock {
 public:
  double monotonic_s() const override;
  double utc_s() const override;
  std::string epoch_id() const override;
};

/// Moves only when told to, or waited for.
class VirtualClock final : public Clock {
 public:
  explicit VirtualClock(double start_utc_s = 0, std::string epoch_id = "virtual")
      : utc_offset_s_(start_utc_s), epoch_id_(std::move(epoch_id)) {}

  double monotonic_s() const override { return now_s_.load(std::memory_order_relaxed); }
  double utc_s() const override { return monotonic_s() + utc_offset_s_; }
  std::string epoch_id() const override { return epoch_id_; }

  void wait_until(double time_s) const override {
    if (time_s > monotonic_s()) now_s_.store(time_s, std::memory_order_relaxed);
  }
  void advance_to(double time_s) { wait_until(time_s); }

 private:
  mutable std::atomic<double> now_s_ = 0;
  double utc_offset_s_;
  std::string epoch_id_;
};

/// ISO 8601, such as 2026-03-01T12:00:00Z.
std::string format_utc(double utc_s);
/// The same, or with an offset such as +02:00. A time without a zone is ambiguous, and gives nothing.
std::optional<double> parse_utc(const std::string& text);

}  // namespace cellbench
