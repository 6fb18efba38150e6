#include "profiles/drive_cycles.h"

#include <cmath>
#include <numeric>

#include "profiles/wltc.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

LoadTrace cycle(std::string_view name) { return built_in_cycle(name).value_or(LoadTrace()); }

double sum_of(const std::vector<double>& values, std::ptrdiff_t first, std::ptrdiff_t last) {
  return std::accumulate(values.begin() + first, values.begin() + last + 1, 0.0);
}

/// zlib's CRC-32 of the speeds in tenths of the table's unit, as little-endian 16-bit integers.
uint32_t checksum(const std::vector<double>& speed_kmh, double unit_kmh) {
  uint32_t crc = ~0U;
  for (const double speed : speed_kmh) {
    crc ^= static_cast<uint32_t>(std::lround(speed / unit_kmh * 10));
    for (int bit = 0; bit < 16; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) != 0 ? 0xEDB88320U : 0);
  }
  return ~crc;
}

Vehicle van(double rated_power_kw) {
  return {.mass_kg = 2000,
          .frontal_area_m2 = 4,
          .drag_coefficient = 0.35,
          .rolling_coefficient = 0.01,
          .rated_power_kw = rated_power_kw};
}

}  // namespace

TEST_CASE("the built-in cycles have their checksums") {
  constexpr double kMph = 0.44704 * 3.6;
  const auto [name, rows, unit_kmh, sum, crc] = GENERATE_COPY(table<std::string, int, double, double, uint32_t>({
      {"wltc1", 1612, 1, 41139.6, 0x6D1D7DF5},
      {"wltc2", 1801, 1, 81536.9, 0x474B3569},
      {"wltc3a", 1801, 1, 83496.9, 0x9BCE354C},
      {"wltc3b", 1801, 1, 83758.6, 0x639BD037},
      {"udds", 1370, kMph, 26821.4, 0x5CD3283E},
      {"hwfet", 766, kMph, 36924.1, 0xE6A93EFC},
      {"us06", 601, kMph, 28828.7, 0x681C94BF},
      {"sc03", 601, kMph, 12886.2, 0xC980D187},
  }));
  CAPTURE(name);
  const LoadTrace trace = cycle(name);
  std::vector<double> seconds(rows);
  std::iota(seconds.begin(), seconds.end(), 0.0);
  REQUIRE(trace.time_s == seconds);
  CHECK(std::abs(sum_of(trace.speed_kmh, 0, rows - 1) / unit_kmh - sum) < 1e-6);
  CHECK(checksum(trace.speed_kmh, unit_kmh) == crc);
}

TEST_CASE("cycles are found by name in any letter case") {
  CHECK(built_in_cycle_names().size() == 8);
  CHECK(cycle("US06").name == "us06");
  CHECK_FALSE(built_in_cycle("wltc"));
  CHECK(is_cycle_name("WLTP"));
  CHECK_FALSE(is_cycle_name("us06.csv"));
}

TEST_CASE("each class's constants point at the regulation's speeds") {
  const auto [name, low, start, peak, end] = GENERATE(table<std::string, double, double, double, double>({
      {"wltc1", 11988.4, 36.3, 61.5, 36.7},
      {"wltc2", 11162.2, 61.0, 123.1, 90.4},
      {"wltc3a", 11140.3, 60.0, 131.3, 82.6},
      {"wltc3b", 11140.3, 60.0, 131.3, 82.6},
  }));
  const WltcClass& wltc = *wltc_class_of_cycle(name);
  const std::vector<double> speed_kmh = cycle(name).speed_kmh;
  CHECK(sum_of(speed_kmh, 0, static_cast<std::ptrdiff_t>(wltc.phase_ends_s[0])) == Approx(low).epsilon(1e-9));
  CHECK(wltc.phase_ends_s.back() == speed_kmh.size() - 1);
  CHECK(speed_kmh[wltc.start_s] == start);
  CHECK(speed_kmh[wltc.peak_s] == peak);
  CHECK(speed_kmh[wltc.end_s] == end);
}

TEST_CASE("an electric vehicle is class 3, split by top speed") {
  Vehicle vehicle = van(30);
  CHECK(choose_wltc_class(vehicle).name == "3a");  // 120 km/h takes 38.3 kW.
  vehicle.rated_power_kw = 40;
  CHECK(choose_wltc_class(vehicle).name == "3b");
  vehicle.top_speed_kmh = 119;
  CHECK(choose_wltc_class(vehicle).name == "3a");
  vehicle.top_speed_kmh = 120;
  CHECK(choose_wltc_class(vehicle).name == "3b");
  vehicle.wltc_class = "1";
  CHECK(choose_wltc_class(vehicle).name == "1");
}

TEST_CASE("the downscaling factor follows the regulation's formula") {
  // f0 = 196.2 N and f2 = 0.066165 N/(km/h)², so the reference second takes 63.867 kW.
  const WltcClass& wltc = *wltc_class_of_cycle("wltc3b");
  CHECK(downscaling_factor(wltc, van(50)) == 0.241);
  CHECK(downscaling_factor(wltc, van(72.5)) == 0);  // 0.008 is too small to apply.
  CHECK(downscaling_factor(wltc, van(100)) == 0);
}

TEST_CASE("downscaling equals the regulation's recursion") {
  const std::vector<double> table_kmh = cycle("wltc3b").speed_kmh;
  std::vector<double> expected_kmh = table_kmh;
  for (size_t t = 1533; t < 1724; ++t) expected_kmh[t + 1] = expected_kmh[t] + (table_kmh[t + 1] - table_kmh[t]) * 0.8;
  const double correction = (expected_kmh[1724] - 82.6) / (131.3 - 82.6);
  for (size_t t = 1725; t < 1763; ++t)
    expected_kmh[t] = expected_kmh[t - 1] + (table_kmh[t] - table_kmh[t - 1]) * correction;

  LoadTrace trace = cycle("wltc3b");
  downscale(trace, *wltc_class_of_cycle("wltc3b"), 0.2);
  CHECK(trace.speed_kmh[1724] == 117.0);
  CHECK(
      std::ranges::equal(trace.speed_kmh, expected_kmh, [](double a, double b) { return std::abs(a - b) < 0.05001; }));
}

TEST_CASE("a capped WLTC keeps its distance and its gentle accelerations") {
  const std::string name = GENERATE("wltc1", "wltc3b");
  const double cap_kmh = GENERATE(45.0, 60.0);
  const LoadTrace whole = cycle(name);
  LoadTrace trace = whole;
  cap_wltc_speed(trace, *wltc_class_of_cycle(name), cap_kmh);
  CHECK(std::ranges::max(trace.speed_kmh) == cap_kmh);
  CHECK(trace.time_s.size() == trace.speed_kmh.size());
  CHECK(trace.time_s.back() > whole.time_s.back());
  // Each of the phases is right to half a second.
  CHECK(std::abs(sum_of(trace.speed_kmh, 0, std::ssize(trace.speed_kmh) - 1) -
                 sum_of(whole.speed_kmh, 0, std::ssize(whole.speed_kmh) - 1)) <= 2 * cap_kmh);
  CHECK(std::ranges::adjacent_find(trace.speed_kmh, [](double a, double b) { return std::abs(a - b) > 6.01; }) ==
        trace.speed_kmh.end());
}
