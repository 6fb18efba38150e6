#include "daemon/rack/sensor.h"

namespace cellbench {
namespace {

constexpr double kPollPeriodS = 0.5;
constexpr double kStaleAfterS = 5;

}  // namespace

double Sensor::tick(double now_s) {
  std::optional<Event> event;
  try {
    if (!link_.connected()) device_.connect();
    link_.opened();
    const double reading_c = device_.read_c();
    event = link_.answered(now_s);
    const std::lock_guard lock(mutex_);
    temperature_c_ = reading_c;
    read_at_s_ = now_s;
  } catch (const std::exception& error) {
    event = link_.failed(clock_.monotonic_s(), error.what(), "A channel whose cell it guards stays off meanwhile");
  }
  if (event) sink_.submit({.source = name_, .events = {{*event, clock_.utc_s()}}, .urgent = true});
  return link_.connected() ? now_s + kPollPeriodS : link_.next_try_s();
}

std::optional<double> Sensor::temperature_c(double now_s) const {
  const std::lock_guard lock(mutex_);
  return now_s - read_at_s_ <= kStaleAfterS ? std::optional(temperature_c_) : std::nullopt;
}

}  // namespace cellbench
