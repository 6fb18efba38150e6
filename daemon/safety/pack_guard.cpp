#include "daemon/safety/pack_guard.h"

#include <fmt/format.h>

#include <algorithm>

namespace cellbench {
namespace {

/// A BMS may send only once a second, and a cycler takes its time to follow.
constexpr double kAllowanceS = 10;
constexpr double kVoltageTolerance = 0.05;

std::string which(const std::vector<double>& values, double value, const char* what) {
  const auto found = std::ranges::find(values, value);
  return found == values.end() ? fmt::format("a {}", what) : fmt::format("{} {}", what, found - values.begin() + 1);
}

Fault breach(const char* code, const std::string& where, double value, double limit, const char* unit) {
  return {code,
          fmt::format("the BMS has {0} at {1:.5g} {3}, beyond the limit of {2:.5g} {3}", where, value, limit, unit)};
}

}  // namespace

Verdict PackGuard::check_heat(const BmsReading& bms) const {
  if (!(bms.max_temperature_c > limits_.max_temperature_c)) return std::nullopt;
  Fault fault = breach("overtemperature", which(bms.cell_temperatures_c, bms.max_temperature_c, "sensor"),
                       bms.max_temperature_c, limits_.max_temperature_c, "°C");
  fault.stops_chamber = true;
  return fault;
}

Verdict PackGuard::check_cells(const BmsReading& bms) const {
  if (Verdict fault = check_heat(bms)) return fault;
  // The cell's own limits: a tighter window for the whole pack says nothing of how far its cells may spread.
  const double highest_v = cell_.trip.max_voltage_v / cell_.series;
  const double lowest_v = cell_.trip.min_voltage_v / cell_.series;
  if (bms.max_cell_v > highest_v) {
    return breach("bms_cell_overvoltage", which(bms.cell_voltages_v, bms.max_cell_v, "cell"), bms.max_cell_v, highest_v,
                  "V");
  }
  if (bms.min_cell_v < lowest_v) {
    return breach("bms_cell_undervoltage", which(bms.cell_voltages_v, bms.min_cell_v, "cell"), bms.min_cell_v, lowest_v,
                  "V");
  }
  if (bms.min_temperature_c < limits_.min_temperature_c) {
    return breach("undertemperature", which(bms.cell_temperatures_c, bms.min_temperature_c, "sensor"),
                  bms.min_temperature_c, limits_.min_temperature_c, "°C");
  }
  if (!bms.alarm.empty()) return Fault{"bms_alarm", "the BMS reports: " + bms.alarm};
  return std::nullopt;
}

Verdict PackGuard::check_agreement(const BmsReading& bms, const Sample& sample, const CyclerInfo& instrument) {
  const double tolerance_v = kVoltageTolerance * cell_.max_voltage_v;
  if (voltage_differs_.holds(std::abs(bms.pack_voltage_v - sample.voltage_v) > tolerance_v, sample.time_s,
                             kAllowanceS)) {
    return Fault{"bms_disagrees", fmt::format("the BMS reads {:.5g} V and the channel {:.5g} V: is it this pack's BMS?",
                                              bms.pack_voltage_v, sample.voltage_v)};
  }
  const double limit_a = sample.current_a > 0 ? bms.charge_limit_a : bms.discharge_limit_a;
  const bool beyond =
      std::abs(sample.current_a) > 1.1 * limit_a + 0.02 * cell_.rated_ah + 2 * instrument.current_error_a;
  if (!beyond_bms_limit_.holds(beyond, sample.time_s, kAllowanceS)) return std::nullopt;
  return Fault{"bms_limit_exceeded",
               fmt::format("{:.4g} A flow where the BMS allows {:.4g} A", sample.current_a, limit_a)};
}

Verdict PackGuard::check_meter(const Sample& metered, const Sample& from_cycler, const CyclerInfo& instrument) {
  const double tolerance_a =
      2 * instrument.current_error_a + 0.02 * cell_.rated_ah + 0.1 * std::abs(from_cycler.current_a);
  const bool differs = std::abs(metered.voltage_v - from_cycler.voltage_v) > kVoltageTolerance * cell_.max_voltage_v ||
                       std::abs(metered.current_a - from_cycler.current_a) > tolerance_a;
  if (!meter_differs_.holds(differs, from_cycler.time_s, kAllowanceS)) return std::nullopt;
  return Fault{"meter_disagrees",
               fmt::format("the meter gives {:.5g} V and {:.4g} A, and the cycler {:.5g} V and {:.4g} A",
                           metered.voltage_v, metered.current_a, from_cycler.voltage_v, from_cycler.current_a)};
}

}  // namespace cellbench
