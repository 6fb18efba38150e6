#include "core/cell.h"

#include "core/document.h"

namespace cellbench {
namespace {

constexpr double kVoltageMarginV = 0.05;
/// Under load the voltage falls steeply at the end of discharge, so the lower margin is the wider one.
constexpr double kUndervoltageMarginV = 0.15;
constexpr double kCurrentMargin = 1.1;
constexpr double kTemperatureMarginC = 5;

Limits default_trip_limits(const CellType& cell) {
  Limits trip;
  trip.min_voltage_v = std::max(0.0, cell.min_voltage_v - kUndervoltageMarginV * cell.voltage_scale());
  trip.max_voltage_v = cell.max_voltage_v + kVoltageMarginV * cell.voltage_scale();
  trip.max_charge_a = cell.pulse_charge_a * kCurrentMargin;
  trip.max_discharge_a = cell.pulse_discharge_a * kCurrentMargin;
  trip.min_temperature_c = cell.min_temperature_c - kTemperatureMarginC;
  trip.max_temperature_c = cell.max_temperature_c + kTemperatureMarginC;
  trip.max_temperature_rise_c_per_min = 10;
  trip.max_one_way_ah = 1.3 * cell.rated_ah;
  return trip;
}

void check_order(const CellType& cell, const Node& node) {
  if (cell.min_voltage_v >= cell.nominal_voltage_v || cell.nominal_voltage_v >= cell.max_voltage_v) {
    node.fail("nominal_voltage_v must lie between min_voltage_v and max_voltage_v");
  }
  if (cell.min_temperature_c >= cell.max_temperature_c) node.fail("min_temperature_c is not below max_temperature_c");
  const Limits& trip = cell.trip;
  if (trip.min_voltage_v > cell.min_voltage_v || trip.max_voltage_v <= cell.max_voltage_v ||
      trip.max_charge_a <= cell.pulse_charge_a || trip.max_discharge_a <= cell.pulse_discharge_a) {
    node.fail("the trip limits must lie beyond the operating and pulse limits",
              "Widen \"trip\", or narrow the other limits.");
  }
}

}  // namespace

CellType read_cell(const Node& node) {
  Fields fields(node);
  fields.format_version(1);
  CellType cell;
  cell.name = fields.required("name").as_text();
  cell.description = fields.text("description");
  cell.chemistry = static_cast<Chemistry>(fields.required("chemistry").as_choice({"NCA", "NMC", "LFP", "other"}));
  cell.rated_ah = fields.required("rated_ah").as_number(1e-7, 1e5);
  cell.nominal_voltage_v = fields.required("nominal_voltage_v").as_number(0.1, 2000);
  cell.min_voltage_v = fields.required("min_voltage_v").as_number(0, 2000);
  cell.max_voltage_v = fields.required("max_voltage_v").as_number(0.1, 2000);
  const double charge_c = fields.required("max_charge_c_rate").as_number(1e-4, 200);
  const double discharge_c = fields.required("max_discharge_c_rate").as_number(1e-4, 200);
  cell.max_charge_a = charge_c * cell.rated_ah;
  cell.max_discharge_a = discharge_c * cell.rated_ah;
  cell.pulse_charge_a = fields.number("pulse_charge_c_rate", charge_c, charge_c, 200) * cell.rated_ah;
  cell.pulse_discharge_a = fields.number("pulse_discharge_c_rate", discharge_c, discharge_c, 200) * cell.rated_ah;
  cell.min_temperature_c = fields.number("min_temperature_c", -20, -100, 200);
  cell.max_temperature_c = fields.number("max_temperature_c", 60, -100, 200);
  cell.requires_temperature_sensor = fields.flag("requires_temperature_sensor", false);
  cell.trip = default_trip_limits(cell);
  if (const Node* trip = fields.optional("trip")) cell.trip = read_limits(*trip, cell.trip);
  fields.finish();
  check_order(cell, node);
  cell.definition = node.dump();
  return cell;
}

std::optional<CellType> built_in_cell(std::string_view name) {
  const EmbeddedFile* file = find_by_stem(embedded_cells(), name);
  if (file == nullptr) return std::nullopt;
  return read_cell(parse_document(file->content, std::string(file->name)));
}

}  // namespace cellbench
