#include "profiles/profile_builder.h"

#include "core/text.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

using Values = std::vector<double>;

/// At 20 m/s its drag is 245 N, and it rolls against 98.1 N.
Vehicle car(double rated_power_kw = 100) {
  return {.name = "car",
          .mass_kg = 1000,
          .frontal_area_m2 = 2,
          .drag_coefficient = 0.5,
          .rolling_coefficient = 0.01,
          .rated_power_kw = rated_power_kw,
          .pack_energy_kwh = 40,
          .drivetrain_efficiency = 0.8,
          .max_regeneration_kw = 20,
          .auxiliary_power_w = 500};
}

/// 8 Wh; its pulse limits allow -24 W and 8 W at 4 V, and -18 W at 3 V.
CellType small_cell() {
  return {.name = "small",
          .rated_ah = 2,
          .nominal_voltage_v = 4,
          .min_voltage_v = 3,
          .pulse_charge_a = 2,
          .pulse_discharge_a = 6};
}

LoadTrace speeds(Values time_s, Values speed_kmh, Values grade_pct = {}) {
  return {"road", std::move(time_s), std::move(speed_kmh), std::move(grade_pct)};
}

LoadTrace powers(Values time_s, Values power_w) { return {"log", std::move(time_s), {}, {}, std::move(power_w)}; }

double first_power_w(const ProfileRequest& request) { return build_profile(request).profile.power_w.at(0); }
std::string warnings_of(const ProfileRequest& request) { return join(build_profile(request).warnings, "\n"); }

}  // namespace

TEST_CASE("lossless energies agree with an independent NumPy model of the thesis's Eq. 2.3") {
  const auto [vehicle, cycle, traction_wh, regeneration_wh, distance_km] =
      GENERATE(table<std::string, std::string, double, double, double>({
          {"tesla-model-3", "wltc3b", 3639, 1176, 23.266},
          {"peugeot-e208", "wltc3b", 3326, 879, 23.266},
          {"dacia-spring", "wltc3a", 2918, 487, 23.194},
      }));
  for (const std::string& name : {cycle, std::string("wltp")}) {
    const BuiltProfile built = build_profile({.cycle = name, .vehicle = built_in_vehicle(vehicle), .lossless = true});
    CHECK(built.traction_wh == Approx(traction_wh).epsilon(0.002));
    CHECK(built.regeneration_wh == Approx(regeneration_wh).epsilon(0.002));
    CHECK(built.distance_km == Approx(distance_km).margin(0.0005));
    CHECK(built.profile.duration_s() == 1800);
  }
}

TEST_CASE("each force and loss matches a hand calculation") {
  CHECK(first_power_w({.trace = speeds({0, 1}, {72, 72}), .vehicle = car(), .lossless = true}) == Approx(-6862));
  CHECK(first_power_w({.trace = speeds({0, 1}, {72, 72}), .vehicle = car()}) == Approx(-6862 / 0.8 - 500));
  CHECK(first_power_w({.trace = speeds({0, 1}, {0, 0}), .vehicle = car()}) == -500);
  // 19 to 21 m/s, then 20.5 to 19.5 m/s, then 21 to 19 m/s.
  CHECK(first_power_w({.trace = speeds({0, 1}, {68.4, 75.6}), .vehicle = car()}) == Approx(-46862 / 0.8 - 500));
  CHECK(first_power_w({.trace = speeds({0, 1}, {73.8, 70.2}), .vehicle = car()}) == Approx(13138 * 0.8 - 500));
  CHECK(first_power_w({.trace = speeds({0, 1}, {75.6, 68.4}), .vehicle = car()}) == Approx(20000 - 500));
  // A grade of 75 % has a sine of 0.6 and a cosine of 0.8.
  CHECK(first_power_w(
            {.trace = speeds({0, 1}, {72, 72}, {40, 60}), .vehicle = car(), .lossless = true, .grade_pct = 25}) ==
        Approx(-20 * (245 + 98.1 * 0.8 + 9810 * 0.6)));
}

TEST_CASE("a coarse, uneven speed trace is followed second by second") {
  const BuiltProfile built =
      build_profile({.trace = speeds({100, 120, 120.25}, {0, 72, 72}), .vehicle = car(), .lossless = true});
  REQUIRE(built.profile.time_s.size() == 22);
  CHECK(built.profile.time_s[0] == 0);
  CHECK(built.profile.speed_kmh[10] == 36);
  CHECK(built.profile.duration_s() == 20.25);
  CHECK(built.distance_km == Approx(0.205));
  // Kinetic energy, rolling over 200 m, the integral of drag, and the last quarter second.
  CHECK(built.traction_wh * 3600 == Approx(200000 + 19620 + 24500 + 6862 / 4.0).epsilon(2e-4));
}

TEST_CASE("a cell gets the pack's power over the ratio of their energies") {
  const auto tesla = built_in_vehicle("tesla-model-3");
  const BuiltProfile pack = build_profile({.cycle = "US06", .vehicle = tesla});
  const BuiltProfile cell =
      build_profile({.cycle = "us06", .vehicle = tesla, .cell = built_in_cell("ncr18650b"), .scale = 0.5});
  CHECK(pack.profile.name == "us06/tesla-model-3");
  CHECK(cell.profile.name == "us06/tesla-model-3/x0.5");
  CHECK(pack.pack_to_cell_ratio == 1);
  CHECK(cell.pack_to_cell_ratio == Approx(7118.06));
  CHECK(cell.traction_wh == Approx(pack.traction_wh / 7118.06 / 2));
  CHECK(cell.peak_charge_w == Approx(pack.peak_charge_w / 7118.06 / 2));
  CHECK(cell.warnings.empty());
}

TEST_CASE("a power trace is the pack's with a vehicle, and the cell's without") {
  CHECK(first_power_w({.trace = powers({0, 1}, {-10000, 0}), .vehicle = car(), .cell = small_cell()}) == -2);
  CHECK(first_power_w({.trace = powers({0, 1}, {-10, 0}), .cell = small_cell()}) == -10);

  LoadTrace both = powers({5, 6, 8}, {-1, -2, -3});
  both.speed_kmh = {0, 10, 20};
  const PowerProfile held = build_profile({.trace = both}).profile;
  CHECK(held.time_s == Values{0, 1, 3, 5});
  CHECK(held.power_w == Values{-1, -2, -3});
  CHECK(held.speed_kmh == Values{0, 10, 20, 20});
  CHECK(build_profile({.trace = powers({5, 6, 8}, {-1, -2, 0})}).profile.time_s == Values{0, 1, 3});
}

TEST_CASE("clamping is foretold, not applied") {
  const BuiltProfile built = build_profile({.trace = powers({0, 360, 396}, {-30, 10, 0}), .cell = small_cell()});
  CHECK(built.profile.power_w == Values{-30, 10});
  CHECK(built.peak_discharge_w == 30);
  REQUIRE(built.warnings.size() == 2);
  CHECK_THAT(built.warnings[0],
             Says("discharge limit of small (6 A) would clamp 360 s and 0.6 Wh (20.0 %") && Says("1.2 Wh"));
  CHECK_THAT(built.warnings[1], Says("charge limit of small (2 A) would clamp 36 s and 0.02 Wh"));
  CHECK_THAT(warnings_of({.trace = powers({0, 1}, {-21, 0}), .cell = small_cell()}), Says("falls below 3.50 V"));
  CHECK(warnings_of({.trace = powers({0, 1, 2}, {-18, 8, 0}), .cell = small_cell()}).empty());
}

TEST_CASE("a load that the vehicle could not drive gets a warning") {
  const LoadTrace sprint = speeds({0, 1}, {68.4, 75.6});
  CHECK(warnings_of({.trace = sprint, .vehicle = car(47)}).empty());
  CHECK_THAT(warnings_of({.trace = sprint, .vehicle = car(46)}),
             Says("rated power of 46 kW for 1 s, and up to 46.9 kW"));
  CHECK_THAT(warnings_of({.trace = powers({0, 1}, {-2e5, 0}), .vehicle = car()}), Says("rated power"));
  CHECK_THAT(warnings_of({.cycle = "wltc", .vehicle = built_in_vehicle("dacia-spring")}),
             Says("top speed of 125 km/h"));
  CHECK_THAT(warnings_of({.trace = powers({0, 1}, {5, 0})}), Says("Positive power charges"));
}

TEST_CASE("only the unnamed WLTC class is downscaled, and only a WLTC is lengthened by a cap") {
  const BuiltProfile fitted = build_profile({.cycle = "wltc", .vehicle = car(30)});
  CHECK_THAT(join(fitted.notes), Says("class 3b") && Says("downscaled"));
  CHECK(std::ranges::max(fitted.profile.speed_kmh) < 120);
  CHECK(std::ranges::max(build_profile({.cycle = "wltc3b", .vehicle = car(30)}).profile.speed_kmh) == 131.3);

  const BuiltProfile wltc = build_profile({.cycle = "wltc3b", .vehicle = car(), .speed_cap_kmh = 100});
  CHECK(wltc.profile.duration_s() > 1800);
  CHECK(wltc.distance_km == Approx(23.266).margin(0.015));
  const BuiltProfile us06 = build_profile({.cycle = "us06", .vehicle = car(), .speed_cap_kmh = 100});
  CHECK(us06.profile.duration_s() == 600);
  CHECK(std::ranges::max(us06.profile.speed_kmh) == 100);
}

TEST_CASE("a request that cannot be met is refused with its place") {
  CHECK_THROWS_WITH(build_profile({.cycle = "us6", .place = {"p.json", 4}}),
                    Says("p.json, line 4") && Says("Did you mean \"us06\"?"));
  CHECK_THROWS_WITH(build_profile({.cycle = "us06"}), Says("needs a vehicle"));
  CHECK_THROWS_WITH(build_profile({.cycle = "wltc", .vehicle = car(5)}), Says("too little power"));
  CHECK_THROWS_WITH(build_profile({.cycle = "us06", .vehicle = car(), .grade_pct = kUnknown}), Says("grade"));
  CHECK_THROWS_WITH(build_profile({.cycle = "us06", .vehicle = car(), .speed_cap_kmh = 0}), Says("speed cap"));
  CHECK_THROWS_WITH(build_profile({.cycle = "us06", .vehicle = car(), .scale = -1}), Says("scale"));
  CHECK_THROWS_WITH(build_profile({.trace = powers({0, 1}, {-1, 0}), .grade_pct = 2}), Says("gives the power itself"));
  CHECK_THROWS_WITH(build_profile({.trace = powers({1, 1}, {-1, 0})}), Says("does not rise"));
  CHECK_THROWS_WITH(build_profile({.trace = powers({0, 1}, {-1})}), Says("different lengths"));
  CHECK_THROWS_WITH(build_profile({.trace = speeds({0, 1e12}, {0, 1}), .vehicle = car()}), Says("limit of 30.0 days"));
}
