#pragma once

#include "drivers/device.h"

namespace cellbench {

/// Sums of intervals miss an exact time by rounding.
inline constexpr double kSameMomentS = 1e-6;

/// What a channel has told its cycler, and how sure it is of the output. Methods throw DeviceError.
class CyclerPort {
 public:
  explicit CyclerPort(Cycler& cycler) : cycler_(cycler), info_(cycler.info()) {}

  void connect();
  CyclerReading read();
  /// Arms the instrument first if need be. A mode that it lacks is reached through the current, at `voltage_v`.
  void drive(const SetPoint& set_point, double voltage_v, const Limits& limits, double watchdog_s);
  /// Holds 0 A, for an instrument that reads no voltage with its output off. To the channel, the output is off.
  void watch(const SetPoint& no_current, const Limits& limits, double watchdog_s);
  /// Does nothing if a read-back has shown the output off since it was last on.
  void switch_off();
  /// From now on the output is meant to be off, whether or not the instrument can be told.
  void want_off() { applied_ = {}; }

  /// Has the cycler log at `next_s` and every period from then, unless it does already.
  void keep_log(double next_s, double period_s);
  void end_log();
  bool is_logging() const { return !std::isinf(log_period_s_); }
  std::vector<MeterValue> take_log(double until_s) { return cycler_.take_log(until_s); }

  void doubt_output() { verified_off_ = false; }
  void assume_on() { may_be_on_ = true; }

  const CyclerInfo& info() const { return info_; }
  const SetPoint& applied() const { return applied_; }
  bool verified_off() const { return verified_off_; }
  /// It was driven or seen on, and has not been seen off since.
  bool may_be_on() const { return may_be_on_; }

  CellHolder* simulated_cell() const { return cycler_.simulated_cell(); }
  void refresh_info() { info_ = cycler_.info(); }

 private:
  Cycler& cycler_;
  CyclerInfo info_;
  SetPoint applied_;
  SetPoint sent_;
  double log_first_s_ = 0;
  double log_period_s_ = kUnlimited;

  bool watching_ = false;
  bool verified_off_ = false;
  bool may_be_on_ = false;
};

}  // namespace cellbench
