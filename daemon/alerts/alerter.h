#pragma once

#include "daemon/alerts/board.h"
#include "daemon/runtime/backoff.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// Sends the alarms that wait in the database for one target, in order, until each has been taken. After a crash
/// between sending and noting it, one is sent twice; its id tells.
class Alerter final : public Task {
 public:
  Alerter(std::string target, AlertBoard& board, std::string rack_name, Store& store, Journal& journal,
          const Clock& clock, const std::atomic<bool>& stopping);

  double tick(double now_s) override;

 private:
  /// Returns the error, if any.
  std::string deliver(nlohmann::json alarm) const;
  /// False if there was none.
  bool send_next(std::string& error);

  std::string target_;
  AlertBoard& board_;
  std::string rack_name_;
  Store& store_;
  Journal& journal_;
  const Clock& clock_;
  const std::atomic<bool>& stopping_;
  Backoff backoff_{1, 300};
  int64_t sent_up_to_ = 0;
  int64_t sent_from_memory_ = 0;
  bool failing_ = false;
};

/// Tells an outside monitor that all is well, so that it can raise the alarm when that stops.
class Heartbeat final : public Task {
 public:
  Heartbeat(AlertSettings settings, std::function<bool()> is_healthy, const std::atomic<bool>& stopping)
      : settings_(std::move(settings)), is_healthy_(std::move(is_healthy)), stopping_(stopping) {}

  double tick(double now_s) override;

 private:
  AlertSettings settings_;
  std::function<bool()> is_healthy_;
  const std::atomic<bool>& stopping_;
};

}  // namespace cellbench
