#include "daemon/rack/link_watch.h"

#include <utility>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr double kAlarmAfterS = 10;

}  // namespace

std::optional<Event> LinkWatch::answered(double now_s) {
  if (error_.empty()) return std::nullopt;
  backoff_.succeeded();
  error_.clear();
  alarmed_ = false;
  return Event{"link_restored", "the instrument answers again after " + describe_duration(now_s - down_since_s_)};
}

std::optional<Event> LinkWatch::failed(double now_s, const std::string& error, const std::string& consequence) {
  connected_ = false;
  backoff_.failed(now_s);
  if (std::exchange(error_, error).empty()) {
    down_since_s_ = now_s;
    return Event{"link_lost", error, Severity::warning};
  }
  if (alarmed_ || now_s - down_since_s_ < kAlarmAfterS) return std::nullopt;
  alarmed_ = true;
  return Event{"link_down", error + ". " + consequence, Severity::alarm};
}

}  // namespace cellbench
