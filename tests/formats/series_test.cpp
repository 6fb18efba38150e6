#include "core/random.h"
#include "formats/bdf_writer.h"
#include "formats/csv_writer.h"
#include "tests/formats/read_series.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

std::string bdf_line(const SeriesRow& row) {
  std::string line;
  append_bdf_row(line, row);
  return line;
}

std::string csv_text(std::string_view text) {
  std::string field;
  append_csv_text(field, text);
  return field;
}

const std::string kHeader = "time_s,voltage_v,current_a\n";

}  // namespace

TEST_CASE("a tidy series keeps repeated times and empty temperatures") {
  const SeriesAsRead series = read_series(
      "cycle,step,step_type,test_time_s,voltage_v,current_a,temperature_c\n"
      "3,7,charge,10.5,4.1,1.5,24.5\n3,8,rest,10.5,4.05,0,\n");
  REQUIRE(series.rows.size() == 2);
  CHECK(bdf_line(series.rows[0]) == "10.5,4.1,1.5,,3,7,charge,24.5,\n");
  CHECK(bdf_line(series.rows[1]) == "10.5,4.05,0,,3,8,rest,,\n");
  CHECK(series.warnings.empty());
}

TEST_CASE("both BDF header styles are read") {
  const std::string header = GENERATE(
      as<std::string>(),
      "Test Time / s,Step Time / s,Voltage / V,Current / A,Unix Time / s,Cycle Count / 1,Step ID,Step Count / 1,"
      "Step Type,Ambient Temperature / degC,Surface Temperature / degC",
      "test_time_second,step_time_second,voltage_volt,current_ampere,unix_time_second,cycle_count,step_id,step_count,"
      "step_type,ambient_temperature_celsius,surface_temperature_celsius");
  const SeriesAsRead series = read_series(header + "\n100,5,3.7,-2,1700000000.25,4,2,19,CC_DCH,20,23.5\n");
  const SeriesRow& row = series.rows.at(0);
  CHECK(row.sample.time_s == 100);
  CHECK(row.sample.voltage_v == 3.7);
  CHECK(row.sample.current_a == -2);
  CHECK(row.sample.temperature_c == 23.5);
  CHECK(row.sample.ambient_c == 20);
  CHECK(row.utc_s == 1700000000.25);
  CHECK(row.cycle == 4);
  CHECK(row.step == 19);
  CHECK(row.step_type == "CC_DCH");
  CHECK(series.warnings.empty());
}

TEST_CASE("a series comes out in the project's units") {
  const Sample sample =
      read_series("Time (h),Voltage (mV),Current (mA),Temperature (°F),Ambient (K)\n0.5,3700,-250,77,300\n")
          .rows.at(0)
          .sample;
  CHECK(sample.time_s == 1800);
  CHECK(sample.voltage_v == 3.7);
  CHECK(sample.current_a == -0.25);
  CHECK(sample.temperature_c == 25);
  CHECK(sample.ambient_c == Approx(26.85));
  CHECK_THROWS_WITH(read_series("unix_time_s," + kHeader + "1700000000000,0,3,1\n"), Says("milliseconds"));
  CHECK_THAT(read_series("temperature_2," + kHeader + "20,0,3,1\n").warnings,
             Says("temperature_2: this column is not read"));
}

TEST_CASE("one early time is mended with a warning, and a restarted clock is refused") {
  const SeriesAsRead series = read_series(kHeader + "10,3,1\n20,3,1\n0,3.5,2\n30,3,1\n");
  CHECK(series.times_s == std::vector<double>{10, 20, 20, 30});
  CHECK(series.rows[2].sample.current_a == 2);
  CHECK_THAT(series.warnings, Says("line 4: time runs backwards"));
  CHECK_THROWS_WITH(read_series(kHeader + "10,3,1\n20,3,1\n0,3,1\n10,3,1\n"),
                    Says("line 4: time runs backwards, from 20 s to 0 s"));
}

TEST_CASE("what a series loses is counted") {
  const SeriesAsRead series = read_series(kHeader + "0,3,1\n1,,1\n2,3,NaN\n3,3,1\n");
  CHECK(series.times_s == std::vector<double>{0, 3});
  CHECK_THAT(series.warnings, Says("line 3: the row lacks") && Says("2 times"));
  CHECK_THROWS_WITH(read_series(kHeader + "0,,1\n"), Says("no row has"));

  const SeriesAsRead fractional = read_series("cycle," + kHeader + "1.5,0,3,1\n");
  CHECK_FALSE(fractional.rows.at(0).cycle);
  CHECK_THAT(fractional.warnings, Says("cycle: the count is not a whole number"));
}

TEST_CASE("BDF has the preferred labels and fixed notation") {
  std::string header;
  append_bdf_header(header);
  CHECK(header ==
        "Test Time / s,Voltage / V,Current / A,Unix Time / s,Cycle Count / 1,Step Count / 1,Step Type,"
        "Surface Temperature / degC,Ambient Temperature / degC\n");
  CHECK(bdf_line({{1e7, 0.1, -2.5e-9}}) == "10000000,0.1,-0.0000000025,,,,,,\n");
  CHECK(bdf_line({{0, 3, -0.0}}) == "0,3,0,,,,,,\n");
}

TEST_CASE("BDF reads back exactly") {
  Random random;
  std::vector<SeriesRow> rows = {{{0, 1.7e308, -5e-324, 0, 0}, 0, 0, "=a, \"b\"", 0}};
  for (int k = 1; k < 200; ++k) {
    rows.push_back({{k + random.uniform(), random.uniform(2, 5), random.normal() * 1e-6, random.normal(), 20},
                    k / 7,
                    k,
                    "rest",
                    1.7e9 + k / 3.0});
  }
  std::string text;
  append_bdf_header(text);
  for (const SeriesRow& row : rows) append_bdf_row(text, row);

  const auto members = [](const SeriesRow& row) {
    const Sample& sample = row.sample;
    return std::tie(sample.time_s, sample.voltage_v, sample.current_a, sample.temperature_c, sample.ambient_c,
                    row.cycle, row.step, row.step_type, row.utc_s);
  };
  CHECK(std::ranges::equal(read_series(text).rows, rows, {}, members, members));
}

TEST_CASE("text cannot become a spreadsheet formula") {
  CHECK(csv_text("cc-cv") == "cc-cv");
  CHECK(csv_text("=1+1") == "'=1+1");
  CHECK(csv_text("-2") == "'-2");
  CHECK(csv_text("\t@SUM(A1)") == " '@SUM(A1)");
  CHECK(csv_text("a;+1") == "\"a;'+1\"");
  CHECK(csv_text("a,\"b\"\nc") == "\"a,\"\"b\"\" c\"");
}
