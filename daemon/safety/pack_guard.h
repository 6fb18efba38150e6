#pragma once

#include "core/bms.h"
#include "daemon/safety/plausibility.h"

namespace cellbench {

/// Watches what a second instrument says of the cell or pack: its BMS, or a meter beside the cycler.
class PackGuard {
 public:
  /// `limits` are the whole pack's.
  PackGuard(const Limits& limits, const CellType& cell) : limits_(limits), cell_(cell) {}

  /// What is checked whether or not the run is going.
  Verdict check_heat(const BmsReading& bms) const;
  /// That, alarms, and each cell's voltage and temperature. It needs no cycler.
  Verdict check_cells(const BmsReading& bms) const;
  /// Whether the BMS and the channel are looking at the same pack, and its limits are being kept.
  Verdict check_agreement(const BmsReading& bms, const Sample& sample, const CyclerInfo& instrument);
  /// Whether a meter and the cycler are looking at the same cell.
  Verdict check_meter(const Sample& metered, const Sample& from_cycler, const CyclerInfo& instrument);

 private:
  Limits limits_;
  CellType cell_;
  Persistence voltage_differs_;
  Persistence beyond_bms_limit_;
  Persistence meter_differs_;
};

}  // namespace cellbench
