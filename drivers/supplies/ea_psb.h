// What the Modbus and SCPI drivers of EA's PSB 9000 and 10000 bidirectional supplies have in common.
//
// There is no charge or discharge command: the supply sources when its voltage set value is above the cell's and sinks
// when it is below. So the voltage set value is always the bound in the direction of the current, and a supply left
// alone by a dead host ends up holding that bound.
#pragma once

#include <array>

#include "drivers/links/scpi_link.h"

namespace cellbench::ea {

/// The code for 100 % of a rating.
inline constexpr double kFullScale = 52428;
/// Only about half the codes are distinct, so a value may read back this many off.
inline constexpr int kReadBackTolerance = 4;
inline constexpr double kHighestProtection = 1.1;
/// How long a state or a reading may take to follow a command. The manuals give no figure, so this is generous.
inline constexpr double kLongestLagS = 1;
inline constexpr LinkDefaults kTextPort{.port = 5025, .baud = 115200, .gap_s = 0.015};

/// In the order of their registers.
enum SetValue : size_t { sink_power, sink_current, voltage, source_current, source_power };
/// As fractions of the ratings.
using SetValues = std::array<double, 5>;

/// The supply as the rack file and its own replies describe it.
class Supply {
 public:
  /// Reads "serial" and "current_error_pct".
  Supply(Fields& settings, std::string address);

  CyclerInfo info;

  /// Refuses another model or serial number.
  void identify(const std::string& model, const std::string& serial);
  void set_ratings(double voltage_v, double current_a, double power_w);
  double rating_of(SetValue which) const;
  /// Refuses what is beyond the ratings.
  SetValues set_values_for(const SetPoint& point) const;
  /// The protection thresholds, in the places of the set values that they watch.
  SetValues protections_for(const Limits& limits) const;

 private:
  [[noreturn]] void refuse(const std::string& what) const;

  std::string address_;
  std::string expected_serial_;
  double current_error_pct_;
};

/// Those that differ. Currents fall before the voltage moves and rise after, so no mix of old and new is stronger than
/// either.
std::vector<SetValue> write_order(const SetValues& present, const SetValues& wanted);

/// Takes remote control and starts the interface monitoring, with the output to go off when it expires.
void arm_watchdog(ScpiLink& link, double watchdog_s);

}  // namespace cellbench::ea
