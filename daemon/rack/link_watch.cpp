#include "daemon/rack/link_watch.h"

#include "core/text.h"

namespace cellbench {
namespace {

constexpr double kAlarmAfterS = 10;

}  // namespace

LinkHealth LinkWatch::health() const {
  const std::lock_guard lock(mutex_);
  return health_;
}

std::optional<Event> LinkWatch::answered(double now_s) {
  if (health_.ever_answered && error().empty()) return std::nullopt;
  const double down_for_s = now_s - health_.down_since_s;
  const std::lock_guard lock(mutex_);
  health_ = {.ever_answered = true, .outages = health_.outages};
  if (!known(down_for_s)) return std::nullopt;
  backoff_.succeeded();
  alarmed_ = false;
  return Event{"link_restored", "the instrument answers again after " + describe_duration(down_for_s)};
}

std::optional<Event> LinkWatch::failed(double now_s, const std::string& error, const std::string& consequence) {
  connected_ = false;
  backoff_.failed(now_s);
  const std::lock_guard lock(mutex_);
  health_.error = error;
  if (!known(health_.down_since_s)) {
    health_.down_since_s = now_s;
    ++health_.outages;
    return Event{"link_lost", error, Severity::warning};
  }
  if (alarmed_ || now_s - health_.down_since_s < kAlarmAfterS) return std::nullopt;
  alarmed_ = true;
  return Event{"link_down", error + ". " + consequence, Severity::alarm};
}

}  // namespace cellbench
