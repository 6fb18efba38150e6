#include "profiles/vehicle.h"

#include "core/document.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

Vehicle read_with(const std::string& more) {
  return read_vehicle(parse_document(R"({"name": "van", "mass_kg": 2000, "frontal_area_m2": 4, "drag_coefficient": 0.3,
      "rolling_coefficient": 0.01, "rated_power_kw": 80, "pack_energy_kwh": 50)" +
                                         more + "}",
                                     "van.json"));
}

}  // namespace

TEST_CASE("each built-in vehicle has its file's name, and its definition reads back") {
  CHECK(stems_of(embedded_vehicles()) == std::vector<std::string>{"dacia-spring", "peugeot-e208", "tesla-model-3"});
  for (const std::string& name : stems_of(embedded_vehicles())) {
    const Vehicle vehicle = built_in_vehicle(name).value_or(Vehicle());
    CHECK(vehicle.name == name);
    CHECK(read_vehicle(parse_document(vehicle.definition, name)).mass_kg == vehicle.mass_kg);
  }
  CHECK_FALSE(built_in_vehicle("tesla"));
}

TEST_CASE("a vehicle's optional settings have defaults") {
  const Vehicle vehicle = read_with("");
  CHECK(vehicle.drivetrain_efficiency == 0.9);
  CHECK(vehicle.max_regeneration_kw == 80);
  CHECK(vehicle.auxiliary_power_w == 0);
  CHECK(vehicle.wltc_class.empty());
  CHECK(read_with(R"(, "wltc_class": 2)").wltc_class == "2");
  CHECK(read_with(R"(, "wltc_class": "3A")").wltc_class == "3a");
}

TEST_CASE("a wrong vehicle setting is refused with its place") {
  CHECK_THROWS_WITH(read_with(R"(, "auxilary_power_w": 5)"), Says("Did you mean \"auxiliary_power_w\"?"));
  CHECK_THROWS_WITH(read_with(R"(, "drivetrain_efficiency": 90)"), Says("van.json, line 2, drivetrain_efficiency"));
  CHECK_THROWS_WITH(read_with(R"(, "wltc_class": 3)"), Says("wltc_class"));
  CHECK_THROWS_WITH(read_with(R"(, "format": 2)"), Says("Upgrade"));
}
