#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/embedded.h"
#include "core/limits.h"

namespace cellbench {

enum class Chemistry { nca, nmc, lfp, other };

/// A type of cell with its three tiers of limits. Currents are magnitudes.
struct CellType {
  std::string name;
  std::string description;
  Chemistry chemistry = Chemistry::other;
  double rated_ah = 0;
  double nominal_voltage_v = 0;
  int series = 1;  ///< In a pack, all else here is the whole pack's.
  int parallel = 1;

  // Operating limits: what a protocol may ask for, in full.
  double min_voltage_v = 0;
  double max_voltage_v = 0;
  double max_charge_a = 0;
  double max_discharge_a = 0;
  double min_temperature_c = 0;
  double max_temperature_c = 0;

  // Pulse limits: a profile is clamped to them.
  double pulse_charge_a = 0;
  double pulse_discharge_a = 0;

  Limits trip;  ///< A margin beyond the others.
  bool requires_temperature_sensor = false;

  std::string definition;  ///< The JSON that this was read from, which a run keeps.

  double energy_wh() const { return rated_ah * nominal_voltage_v; }
  /// 1 for a single lithium-ion cell, more for a string of them: voltage tolerances are multiplied by it.
  double voltage_scale() const { return std::max(1.0, max_voltage_v / 4.2); }
  /// Guessed from the voltage, if the type does not say.
  double series_count() const { return series > 1 ? series : std::round(voltage_scale()); }
};

CellType read_cell(const Node& node);

std::span<const EmbeddedFile> embedded_cells();
/// Also a pack of them, such as "ncr18650b-4s2p".
std::optional<CellType> built_in_cell(std::string_view name);

}  // namespace cellbench
