#include "daemon/rack/bms_monitor.h"

#include <utility>

namespace cellbench {
namespace {

constexpr double kPollPeriodS = 0.02;
/// Long enough for an adapter to be opened afresh.
constexpr double kStaleAfterS = 2;

void keep_worst(const BmsReading& from, BmsReading& into) {
  if (!from.alarm.empty()) into.alarm = from.alarm;
  into.max_cell_v = std::fmax(into.max_cell_v, from.max_cell_v);
  into.min_cell_v = std::fmin(into.min_cell_v, from.min_cell_v);
}

}  // namespace

BmsMonitor::BmsMonitor(std::string name, Bms& device, const Clock& clock, RecordSink& sink)
    : name_(std::move(name)), device_(device), clock_(clock), sink_(sink), shape_(device.shape()) {}

double BmsMonitor::tick(double now_s) {
  std::optional<Event> event;
  try {
    if (!link_.connected()) device_.connect();
    link_.opened();
    BmsReading reading = device_.read();
    std::unique_lock lock(mutex_);
    const bool alarm_starts = !reading.alarm.empty() && latest_.alarm.empty();
    keep_worst(reading, untaken_);
    latest_ = std::move(reading);
    read_at_s_ = clock_.monotonic_s();
    const BmsDemand demand = now_s <= demand_until_s_ ? demand_ : BmsDemand::idle;
    lock.unlock();
    if (alarm_starts && listener != nullptr) listener->wake();
    device_.transmit(demand);
    event = link_.answered(now_s);
  } catch (const std::exception& error) {
    event = link_.failed(clock_.monotonic_s(), error.what(), "Its pack cannot be cycled meanwhile");
  }
  if (event) sink_.submit({.source = name_, .events = {{*event, clock_.utc_s()}}, .urgent = true});
  return link_.connected() ? now_s + kPollPeriodS : link_.next_try_s();
}

void BmsMonitor::shut_down() {
  demand(BmsDemand::idle, 0);
  if (link_.connected()) tick(clock_.monotonic_s());
}

BmsReading BmsMonitor::take(double now_s) {
  const std::lock_guard lock(mutex_);
  BmsReading reading = now_s - read_at_s_ <= kStaleAfterS ? latest_ : BmsReading{.silence = "its bus cannot be read"};
  keep_worst(std::exchange(untaken_, {}), reading);
  return reading;
}

void BmsMonitor::demand(BmsDemand demand, double until_s) {
  const std::lock_guard lock(mutex_);
  demand_ = demand;
  demand_until_s_ = until_s;
}

}  // namespace cellbench
