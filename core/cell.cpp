#include "core/cell.h"

#include <charconv>

#include "core/document.h"
#include "core/dwt_temperature.h"
#include "core/text.h"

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

/// "4s2p", or "4s" for a single string.
std::optional<std::pair<int, int>> parse_layout(std::string_view text) {
  const auto take_count = [&](char letter) {
    int count = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
    text.remove_prefix(static_cast<size_t>(end - text.data()));
    if (error != std::errc() || !text.starts_with(letter)) return 0;
    text.remove_prefix(1);
    return count;
  };
  const int series = take_count('s');
  const int parallel = text.empty() ? 1 : take_count('p');
  return series > 0 && parallel > 0 && text.empty() ? std::optional(std::pair{series, parallel}) : std::nullopt;
}

/// The margins grow with the pack, so that each cell keeps its own.
void build_pack(CellType& cell) {
  Limits& trip = cell.trip;
  for (double* volts : {&cell.nominal_voltage_v, &cell.min_voltage_v, &cell.max_voltage_v, &trip.min_voltage_v,
                        &trip.max_voltage_v, &trip.max_power_w}) {
    *volts *= cell.series;
  }
  for (double* amperes :
       {&cell.rated_ah, &cell.max_charge_a, &cell.max_discharge_a, &cell.pulse_charge_a, &cell.pulse_discharge_a,
        &trip.max_charge_a, &trip.max_discharge_a, &trip.max_one_way_ah, &trip.max_power_w}) {
    *amperes *= cell.parallel;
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
  cell.series = static_cast<int>(fields.integer("series", 1, 1, 500));
  cell.parallel = static_cast<int>(fields.integer("parallel", 1, 1, 1000));
  // Only checked here: the estimator reads it from the definition that a run keeps.
  if (const Node* table = fields.optional("dwt_temperature")) read_dwt_temperature(*table);
  fields.finish();
  check_order(cell, node);
  build_pack(cell);
  cell.definition = node.dump();
  return cell;
}

std::optional<CellType> built_in_cell(std::string_view name) {
  const std::string wanted = lower(trim(name));
  const size_t dash = wanted.rfind('-');
  const std::optional<std::pair<int, int>> layout =
      dash == std::string::npos ? std::nullopt : parse_layout(wanted.substr(dash + 1));
  const EmbeddedFile* file = find_by_stem(embedded_cells(), layout ? wanted.substr(0, dash) : wanted);
  if (file == nullptr) return std::nullopt;
  Node document = parse_document(file->content, layout ? wanted : std::string(file->name));
  if (layout) {
    for (Node& member : document.children) {
      if (member.key == "name") member.text = wanted;
    }
    for (const auto& [key, count] : {std::pair{"series", layout->first}, std::pair{"parallel", layout->second}}) {
      document.children.push_back({Node::Kind::number, {wanted, 0, key}, key, static_cast<double>(count)});
    }
  }
  return read_cell(document);
}

}  // namespace cellbench
