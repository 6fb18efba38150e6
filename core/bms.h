#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

/// What the bench wants of a pack, which decides the frames that its BMS is sent.
enum class BmsDemand : uint8_t { idle, charge, discharge };

/// What a battery management system says of its pack. A value that has not come, or has gone stale, is unknown.
struct BmsReading {
  double pack_voltage_v = kUnknown;
  double current_a = kUnknown;
  double min_cell_v = kUnknown;
  double max_cell_v = kUnknown;
  double min_temperature_c = kUnknown;
  double max_temperature_c = kUnknown;
  double soc_pct = kUnknown;
  double soh_pct = kUnknown;
  double charge_limit_a = kUnknown;     ///< A magnitude: 0 when charging is not allowed.
  double discharge_limit_a = kUnknown;  ///< Likewise.
  double charge_limit_v = kUnknown;
  double discharge_limit_v = kUnknown;
  std::vector<double> cell_voltages_v;
  std::vector<double> cell_temperatures_c;
  std::map<std::string, double> extra;  ///< Under names that the lab chose.

  std::string alarm;    ///< The alarms that are active.
  std::string warning;  ///< Likewise; a warning stops nothing.
  std::string silence;  ///< Empty while everything that is mapped keeps coming; otherwise what does not.
  /// False while the BMS reports that the pack is not connected to its terminals.
  bool contactors_closed = true;
};

struct BmsField {
  const char* name;
  double BmsReading::*member;
};

/// The single values of a reading, by their names in mappings, protocols and records.
inline constexpr BmsField kBmsFields[] = {{"pack_voltage_v", &BmsReading::pack_voltage_v},
                                          {"current_a", &BmsReading::current_a},
                                          {"min_cell_v", &BmsReading::min_cell_v},
                                          {"max_cell_v", &BmsReading::max_cell_v},
                                          {"min_temperature_c", &BmsReading::min_temperature_c},
                                          {"max_temperature_c", &BmsReading::max_temperature_c},
                                          {"soc_pct", &BmsReading::soc_pct},
                                          {"soh_pct", &BmsReading::soh_pct},
                                          {"charge_limit_a", &BmsReading::charge_limit_a},
                                          {"discharge_limit_a", &BmsReading::discharge_limit_a},
                                          {"charge_limit_v", &BmsReading::charge_limit_v},
                                          {"discharge_limit_v", &BmsReading::discharge_limit_v}};

}  // namespace cellbench
