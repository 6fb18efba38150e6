#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/spectrum.h"
#include "profiles/power_profile.h"
#include "protocols/language/expression.h"

namespace cellbench {

/// One way for a step to end.
struct End {
  /// In the order of end_names().
  enum class Kind { time, voltage, current, charge, energy, soc, temperature, dvdt, condition, profile };

  Kind kind = Kind::time;
  bool above = true;     ///< Fires on reaching the threshold from below.
  Expression threshold;  ///< For `condition`, the condition; for `profile`, the number of passes.
};

/// A sample is recorded when any of these has passed since the last record.
struct Recording {
  double period_s = 1;
  double voltage_change_v = kUnlimited;
  double current_change_a = kUnlimited;
};

/// Something that takes time on a channel.
struct Step {
  enum class Kind { rest, soak, current, voltage, power, resistance, to_soc, profile, meter_sweep, cycler_sweep };

  Kind kind = Kind::rest;
  int direction = 0;                       ///< 1 charges, -1 discharges, 0 is either or neither.
  Expression level;                        ///< A magnitude.
  std::optional<Expression> hold_voltage;  ///< The CV part of CC-CV.
  std::vector<End> ends;
  std::optional<double> own_period_s;  ///< Given in the step's text.
  Recording recording;
  bool pulse = false;  ///< Bound by the pulse limits instead of the operating ones.
  std::shared_ptr<const PowerProfile> profile;
  SweepRequest sweep;
  std::string text;

  /// Whether the cycler's output is on.
  bool loaded() const { return kind != Kind::rest && kind != Kind::soak && kind != Kind::meter_sweep; }
};

}  // namespace cellbench
