#pragma once

#include <array>

#include "daemon/safety/plausibility.h"

namespace cellbench {

/// Net charge in one direction. Five per cent of the capacity the other way, or a ten-minute rest, is a break.
struct OneWayCount {
  double charge_ah = 0;  ///< Signed.
  double backward_ah = 0;
  double rest_s = 0;

  void add(double amount_ah, double rated_ah);
};

/// Sees every sample and every set point of a channel, and knows nothing of the protocol.
class Guard {
 public:
  /// For a channel whose cell is not known.
  explicit Guard(const Limits& limits) : limits_(limits) {}
  Guard(const Limits& limits, const CellType& cell) : limits_(limits), cell_(cell) {}

  /// What is checked whether or not a run is going: temperature, and a current that flows with the output off.
  Verdict check_always(const Sample& sample, const SetPoint& applied, const CyclerInfo& instrument);
  /// What is checked while a run is going. `loaded_s` is the time under load in this step.
  Verdict check_running(const Sample& sample, const SetPoint& applied, const CyclerInfo& instrument, double loaded_s);
  /// The part of that which needs no history. Only with a cell.
  Verdict check_electrical(const Sample& sample) const;
  Verdict check_set_point(const SetPoint& set_point) const;

  /// Samples were missed, during which this much may have flowed.
  void note_gap(double estimated_ah);
  const Limits& limits() const { return limits_; }

  OneWayCount one_way;

 private:
  Verdict check_temperature_rise(const Sample& sample);

  Limits limits_;
  std::optional<CellType> cell_;
  std::optional<Plausibility> plausibility_;
  double last_time_s_ = kUnknown;
  std::array<Sample, 2> earlier_;  ///< Between one and two windows ago, and within the last.
  Persistence current_while_off_;
};

}  // namespace cellbench
