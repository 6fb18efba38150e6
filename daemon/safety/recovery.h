// What can be said about a cell after a time in which nobody watched it.
#pragma once

#include "drivers/device.h"

namespace cellbench {

struct RecoverySettings {
  double max_outage_s = 4 * 3600;
  double max_chamber_wait_s = 2 * 3600;
};

/// The last that was seen of a channel.
struct LastSeen {
  Sample sample;
  SetPoint applied;       ///< In force from that sample on.
  bool steady = false;    ///< It was in force before that sample too.
  double watchdog_s = 0;  ///< 0 if there is none.
  // The strongest recent loads, fading with time: the voltage is still relaxing from them.
  double recent_charge_a = 0;
  double recent_discharge_a = 0;
  std::string serial;

  void update(const Sample& now, const SetPoint& from_now_on);
};

/// The charge that an instrument left to itself for `duration_s` may have delivered. `found` is its first reading
/// afterwards, if there is one.
double estimate_gap_ah(const LastSeen& before, const CyclerReading* found, double duration_s, const CellType& cell);

/// Why this does not look like the cell that was there before; empty if it does. `now` is taken with the output off.
std::string doubt_about_cell(const LastSeen& before, const Sample& now, double gap_ah, const CellType& cell);

}  // namespace cellbench
