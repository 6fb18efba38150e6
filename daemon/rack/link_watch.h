#pragma once

#include <mutex>
#include <optional>

#include "core/records.h"
#include "daemon/runtime/backoff.h"
#include "daemon/runtime/priority.h"

namespace cellbench {

struct LinkHealth {
  bool ever_answered = false;
  std::string error;  ///< Empty unless it is down.
  double down_since_s = kUnknown;
  int64_t outages = 0;
};

/// The state of the link to one instrument: when to try again, and what to tell people about it.
class LinkWatch {
 public:
  bool connected() const { return connected_; }
  bool may_try(double now_s) const { return now_s >= backoff_.next_s(); }
  double next_try_s() const { return backoff_.next_s(); }
  /// Empty while the instrument answers.
  const std::string& error() const { return health_.error; }
  /// The only method for other threads.
  LinkHealth health() const;

  void opened() { connected_ = true; }
  /// An exchange has worked.
  std::optional<Event> answered(double now_s);
  /// A blip is a warning. It becomes an alarm, which mentions `consequence`, when it lasts.
  std::optional<Event> failed(double now_s, const std::string& error, const std::string& consequence);

 private:
  Backoff backoff_{0.2, 5};
  bool connected_ = false;
  bool alarmed_ = false;
  mutable PriorityMutex mutex_;  ///< Its own thread reads without it.
  LinkHealth health_;
};

}  // namespace cellbench
