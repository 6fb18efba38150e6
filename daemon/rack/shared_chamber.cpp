#include "daemon/rack/shared_chamber.h"

#include <fmt/format.h>

namespace cellbench {
namespace {

constexpr double kLeastProgressC = 0.3;
constexpr double kLongestBlindS = 600;
/// Once it has arrived, the air may wander this many tolerances, as when a door is opened.
constexpr double kSteadyTolerances = 3;

}  // namespace

SharedChamber::SharedChamber(std::string name, Chamber& device, ChamberSettings settings, double poll_period_s,
                             const Clock& clock, RecordSink& sink)
    : name_(std::move(name)),
      device_(device),
      settings_(settings),
      poll_period_s_(poll_period_s),
      clock_(clock),
      sink_(sink),
      arbiter_(settings.turn_s),
      info_(device.info()) {}

void SharedChamber::log(const std::optional<Event>& event) {
  if (event) sink_.submit({.source = name_, .events = {{*event, clock_.utc_s()}}, .urgent = true});
}

double SharedChamber::tick(double now_s) {
  if (!link_.connected() && !link_.may_try(now_s)) return link_.next_try_s();
  try {
    poll();
    log(link_.answered(now_s));
  } catch (const std::exception& error) {
    const auto* device_error = dynamic_cast<const DeviceError*>(&error);
    const bool refused = device_error == nullptr || device_error->kind == DeviceError::Kind::refused;
    const bool must_be_off = !status().stopped_by.empty() && !switched_off_;
    if (must_be_off && !std::exchange(alarmed_about_off_, true)) {
      log(Event{"chamber_not_off", fmt::format("the chamber could not be switched off: {}. Still trying", error.what()),
                Severity::alarm});
    } else if (!must_be_off && refused && link_.connected()) {
      stop_all_channels({"chamber_refused", fmt::format("the chamber {}: {}", name_, error.what()), true});
    }
    log(link_.failed(clock_.monotonic_s(), error.what(), "The chamber is assumed to hold its last set point"));
  }
  const std::lock_guard lock(mutex_);
  link_error_ = link_.error();
  return link_.connected() ? now_s + poll_period_s_ : link_.next_try_s();
}

void SharedChamber::poll() {
  if (!link_.connected()) {
    device_.connect();
    link_.opened();
    switched_off_ = false;
    best_error_c_ = kUnlimited;
    const std::lock_guard lock(mutex_);
    info_ = device_.info();
  }
  std::unique_lock lock(mutex_);
  const bool stopped = !stopped_by_.empty();
  lock.unlock();
  if (stopped && !switched_off_) {
    device_.switch_off();
    log(Event{"chamber_off", "the chamber is switched off until the faults in it are cleared", Severity::warning});
  }
  switched_off_ = stopped;
  alarmed_about_off_ = false;

  const ChamberReading reading = device_.read();
  lock.lock();
  const Verdict fault = judge(reading, clock_.monotonic_s());
  const double target_c = judged_target_c_;
  lock.unlock();
  if (stopped) {
    switched_off_ = !known(reading.set_point_c);
  } else if (fault) {
    stop_all_channels(*fault);
  } else if (known(target_c) && !(std::abs(reading.set_point_c - target_c) <= 0.11)) {
    // Also after the chamber has restarted, or someone has turned its dial.
    device_.set_temperature(target_c);
    if (std::exchange(announced_c_, target_c) != target_c)
      log(Event{"chamber_set", fmt::format("the chamber is set to {:g} °C", target_c)});
  } else {
    announced_c_ = kUnknown;
  }
}

Verdict SharedChamber::judge(const ChamberReading& reading, double now_s) {
  const bool is_first_reading = !std::isfinite(read_at_s_);
  if (now_s - read_at_s_ > kLongestBlindS) steady_since_s_ = kUnknown;
  air_c_ = reading.air_c;
  read_at_s_ = now_s;
  // With no run in it, the chamber is the lab's to set by hand.
  if (arbiter_.occupants().empty()) arbiter_.suggest(kUnknown);
  const double target_c = stopped_by_.empty() ? arbiter_.target_c() : kUnknown;
  if (!(target_c == judged_target_c_)) {
    steady_since_s_ = kUnknown;
    best_error_c_ = kUnlimited;
  }
  judged_target_c_ = target_c;
  if (arbiter_.occupants().empty()) return std::nullopt;
  const auto fault = [&](const char* code, const std::string& what) {
    return Fault{code, "the chamber " + name_ + " " + what, true};
  };
  if (!reading.alarm.empty()) return fault("chamber_alarm", "reports: " + reading.alarm);
  if (!(reading.air_c > -150 && reading.air_c < 500))
    return fault("invalid_reading", fmt::format("reads {} °C", reading.air_c));
  if (!known(target_c)) return std::nullopt;

  const double error_c = std::abs(reading.air_c - target_c);
  if (error_c > settings_.tolerance_c * (known(steady_since_s_) ? kSteadyTolerances : 1)) {
    steady_since_s_ = kUnknown;
  } else if (!known(steady_since_s_)) {
    // A chamber that is found at its target after a restart has been there all along.
    steady_since_s_ = is_first_reading ? -kUnlimited : now_s;
  }
  if (known(steady_since_s_)) {
    best_error_c_ = kUnlimited;
    best_since_s_ = now_s;
  } else if (error_c < best_error_c_ - kLeastProgressC) {
    best_error_c_ = error_c;
    best_since_s_ = now_s;
  }
  if (now_s - best_since_s_ <= settings_.approach_s) return std::nullopt;
  return fault("chamber_not_approaching",
               fmt::format("is at {:.1f} °C and gets no nearer to {:g} °C", reading.air_c, target_c));
}

double SharedChamber::air_c(double now_s) const {
  const std::lock_guard lock(mutex_);
  return now_s - read_at_s_ <= 5 + 2 * poll_period_s_ ? air_c_ : kUnknown;
}

double SharedChamber::steady_locked_s(double now_s) const {
  const bool current = link_error_.empty() && judged_target_c_ == arbiter_.target_c();
  return current && known(steady_since_s_) ? std::max(0.0, now_s - steady_since_s_) : -1;
}

double SharedChamber::steady_s(double now_s) const {
  const std::lock_guard lock(mutex_);
  return steady_locked_s(now_s);
}

ChamberStatus SharedChamber::status() const {
  const double now_s = clock_.monotonic_s();
  const double fresh_c = air_c(now_s);
  const std::lock_guard lock(mutex_);
  return {name_,
          info_,
          fresh_c,
          judged_target_c_,
          steady_locked_s(now_s) >= 0,
          link_error_,
          arbiter_.occupants(),
          {stopped_by_.begin(), stopped_by_.end()}};
}

void SharedChamber::enter(const std::string& channel, const Climate& climate) {
  const std::lock_guard lock(mutex_);
  arbiter_.enter(channel, climate);
}

std::string SharedChamber::objection_to(const Climate& climate) const {
  const std::lock_guard lock(mutex_);
  return arbiter_.objection_to(climate);
}

void SharedChamber::leave(const std::string& channel) {
  const std::lock_guard lock(mutex_);
  arbiter_.leave(channel);
}

std::string SharedChamber::request(const std::string& channel, const Needs& needs) {
  const double now_s = clock_.monotonic_s();
  const std::lock_guard lock(mutex_);
  if (!stopped_by_.empty())
    return fmt::format("the fault on {} to be cleared: it stops the chamber", *stopped_by_.begin());
  return arbiter_.request(channel, needs, now_s, steady_locked_s(now_s));
}

void SharedChamber::step_back(const std::string& channel) {
  const std::lock_guard lock(mutex_);
  arbiter_.step_back(channel);
}

bool SharedChamber::reclaim(const std::string& channel, double chamber_c) {
  const std::lock_guard lock(mutex_);
  return arbiter_.reclaim(channel, chamber_c, clock_.monotonic_s());
}

void SharedChamber::suggest(double chamber_c) {
  const std::lock_guard lock(mutex_);
  arbiter_.suggest(chamber_c);
}

void SharedChamber::stop(const std::string& channel) {
  {
    const std::lock_guard lock(mutex_);
    stopped_by_.insert(channel);
    // Clearing a fault must not bring the heat back by itself: only resuming a run does.
    arbiter_.forget_target();
  }
  wake();
}

void SharedChamber::let_go(const std::string& channel) {
  const std::lock_guard lock(mutex_);
  stopped_by_.erase(channel);
}

void SharedChamber::stop_all_channels(const Fault& fault) const {
  for (const auto& on_fault : channels_) on_fault(fault);
}

}  // namespace cellbench
