#include "profiles/vehicle.h"

#include "core/document.h"
#include "profiles/wltc.h"

namespace cellbench {
namespace {

constexpr double kTypicalDrivetrainEfficiency = 0.9;

}  // namespace

Vehicle read_vehicle(const Node& node) {
  Fields fields(node);
  fields.format_version(1);
  Vehicle vehicle;
  vehicle.name = fields.required("name").as_text();
  vehicle.description = fields.text("description");
  vehicle.mass_kg = fields.required("mass_kg").as_number(10, 1e6);
  vehicle.frontal_area_m2 = fields.required("frontal_area_m2").as_number(0.05, 50);
  vehicle.drag_coefficient = fields.required("drag_coefficient").as_number(0, 3);
  vehicle.rolling_coefficient = fields.required("rolling_coefficient").as_number(0, 0.3);
  vehicle.rated_power_kw = fields.required("rated_power_kw").as_number(0.05, 1e4);
  vehicle.top_speed_kmh = fields.number("top_speed_kmh", kUnknown, 1, 600);
  vehicle.pack_energy_kwh = fields.required("pack_energy_kwh").as_number(0.01, 1e4);
  fields.text("pack_layout");  // Only for whoever reads the file.
  if (const Node* given = fields.optional("wltc_class")) {
    Node text = *given;
    if (given->is_number())
      text = {.kind = Node::Kind::text, .place = given->place, .text = std::to_string(given->as_integer(1, 3))};
    const std::vector<std::string> names = wltc_class_names();
    vehicle.wltc_class = names[text.as_choice(names)];
  }
  vehicle.drivetrain_efficiency = fields.number("drivetrain_efficiency", kTypicalDrivetrainEfficiency, 0.1, 1);
  vehicle.max_regeneration_kw = fields.number("max_regeneration_kw", vehicle.rated_power_kw, 0, 1e4);
  vehicle.auxiliary_power_w = fields.number("auxiliary_power_w", 0, 0, 1e6);
  fields.finish();
  vehicle.definition = node.dump();
  return vehicle;
}

std::optional<Vehicle> built_in_vehicle(std::string_view name) {
  const EmbeddedFile* file = find_by_stem(embedded_vehicles(), name);
  if (file == nullptr) return std::nullopt;
  return read_vehicle(parse_document(file->content, std::string(file->name)));
}

}  // namespace cellbench
