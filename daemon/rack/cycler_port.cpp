#include "daemon/rack/cycler_port.h"

#include <algorithm>

namespace cellbench {

void CyclerPort::connect() {
  verified_off_ = watching_ = false;
  sent_ = {};
  log_period_s_ = kUnlimited;
  cycler_.connect();
  info_ = cycler_.info();
}

CyclerReading CyclerPort::read() {
  CyclerReading reading = cycler_.read();
  if (watching_ && !(reading.output_on && known(reading.voltage_v))) {
    watching_ = false;
    sent_ = {};
  }
  verified_off_ = !reading.output_on && !sent_.on();
  may_be_on_ = !verified_off_;
  if (watching_) reading.output_on = false;
  return reading;
}

void CyclerPort::drive(const SetPoint& set_point, double voltage_v, const Limits& limits, double watchdog_s) {
  if (!set_point.on()) return switch_off();
  SetPoint native = set_point;
  const bool lacks_power = set_point.mode == Mode::power && !info_.has_power_mode;
  if (lacks_power || (set_point.mode == Mode::resistance && !info_.has_resistance_mode)) {
    const double current_a = lacks_power ? set_point.value / std::max(voltage_v, 0.1) : -voltage_v / set_point.value;
    native.mode = Mode::current;
    native.value = std::clamp(current_a, -set_point.max_discharge_a, set_point.max_charge_a);
  }
  // A lease is taken anew each time that the output comes on, in case the instrument was reset while it was off.
  if (!sent_.on()) {
    switch_off();
    cycler_.arm(limits, watchdog_s);
  }
  // Noted before it is sent: if the reply is lost, the output may well be on.
  applied_ = set_point;
  watching_ = false;
  if (native == sent_) return;
  sent_ = native;
  verified_off_ = false;
  may_be_on_ = true;
  cycler_.apply(native);
}

void CyclerPort::watch(const SetPoint& no_current, const Limits& limits, double watchdog_s) {
  drive(no_current, kUnknown, limits, watchdog_s);
  applied_ = {};
  watching_ = true;
}

void CyclerPort::keep_log(double next_s, double period_s) {
  if (period_s == log_period_s_ && std::abs(std::remainder(next_s - log_first_s_, period_s)) < kSameMomentS / 2) return;
  cycler_.start_log(log_first_s_ = next_s, log_period_s_ = period_s);
}

void CyclerPort::end_log() {
  if (is_logging()) cycler_.start_log(0, log_period_s_ = kUnlimited);
}

void CyclerPort::switch_off() {
  applied_ = {};
  watching_ = false;
  if (verified_off_) return;
  cycler_.switch_off();
  sent_ = {};
  verified_off_ = true;
  may_be_on_ = false;
}

}  // namespace cellbench
