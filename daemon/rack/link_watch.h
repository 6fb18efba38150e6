#pragma once

#include <optional>

#include "core/records.h"
#include "daemon/runtime/backoff.h"

namespace cellbench {

/// The state of the link to one instrument: when to try again, and what to tell people about it.
class LinkWatch {
 public:
  bool connected() const { return connected_; }
  bool may_try(double now_s) const { return now_s >= backoff_.next_s(); }
  double next_try_s() const { return backoff_.next_s(); }
  /// Empty while the instrument answers.
  const std::string& error() const { return error_; }

  void opened() { connected_ = true; }
  /// An exchange has worked.
  std::optional<Event> answered(double now_s);
  /// A blip is a warning. It becomes an alarm, which mentions `consequence`, when it lasts.
  std::optional<Event> failed(double now_s, const std::string& error, const std::string& consequence);

 private:
  Backoff backoff_{0.2, 5};
  bool connected_ = false;
  bool alarmed_ = false;
  double down_since_s_ = 0;
  std::string error_;
};

}  // namespace cellbench
