#include "daemon/rack/meter_feed.h"

#include <utility>

namespace cellbench {
namespace {

constexpr double kPollPeriodS = 0.005;

}  // namespace

double MeterFeed::tick(double now_s) {
  std::optional<Event> event;
  try {
    if (!link_.connected()) device_.connect();
    link_.opened();
    const std::vector<MeterValue> values = device_.read();
    event = link_.answered(now_s);
    const std::lock_guard lock(mutex_);
    if (values_.size() > kMostValues) values_.erase(values_.begin(), values_.end() - kMostValues / 2);
    values_.insert(values_.end(), values.begin(), values.end());
  } catch (const std::exception& error) {
    event = link_.failed(clock_.monotonic_s(), error.what(), "The channel that it measures cannot run meanwhile");
  }
  if (event) sink_.submit({.source = name_, .events = {{*event, clock_.utc_s()}}, .urgent = true});
  return link_.connected() ? now_s + kPollPeriodS : link_.next_try_s();
}

std::vector<MeterValue> MeterFeed::take() {
  const std::lock_guard lock(mutex_);
  return std::exchange(values_, {});
}

}  // namespace cellbench
