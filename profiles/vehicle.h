#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/embedded.h"
#include "core/sample.h"

namespace cellbench {

struct Node;

/// An electric vehicle, as far as its battery's load depends on it. Powers are magnitudes.
struct Vehicle {
  std::string name;
  std::string description;
  double mass_kg = 0;  ///< As driven.
  double frontal_area_m2 = 0;
  double drag_coefficient = 0;
  double rolling_coefficient = 0;
  double rated_power_kw = 0;
  double top_speed_kmh = kUnknown;
  double pack_energy_kwh = 0;
  std::string wltc_class;  ///< "1", "2", "3a" or "3b"; empty to choose by top speed.

  double drivetrain_efficiency = 1;         ///< Between pack and wheels, the same both ways.
  double max_regeneration_kw = kUnlimited;  ///< Electrical; the friction brakes take the rest.
  double auxiliary_power_w = 0;

  std::string definition;  ///< The JSON that this was read from, which a run keeps.
};

Vehicle read_vehicle(const Node& node);

std::span<const EmbeddedFile> embedded_vehicles();
std::optional<Vehicle> built_in_vehicle(std::string_view name);

}  // namespace cellbench
