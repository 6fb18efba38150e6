#include "formats/trace_file.h"

#include "tests/formats/encodings.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

using Values = std::vector<double>;

LoadTrace read_trace(std::string_view text) { return read_trace_file(Scratch().write("commute.csv", text)); }

}  // namespace

TEST_CASE("a speed trace takes its unit from the header") {
  const LoadTrace trace = read_trace("Time (s),Speed (m/s),Grade (%)\n0,0,1\n0.5,10,-2\n4,5,0\n");
  CHECK(trace.name == "commute");
  CHECK(trace.time_s == Values{0, 0.5, 4});
  CHECK(trace.speed_kmh == Values{0, 36, 18});
  CHECK(trace.grade_pct == Values{1, -2, 0});
  CHECK(trace.power_w.empty());
  CHECK(read_trace("time_s,speed_mph\n0,0\n1,50\n").speed_kmh[1] == Approx(80.4672));
  CHECK(read_trace_file(write_gzip(Scratch(), "hill.csv.gz", "time_s,speed_kmh\n0,0\n1,5\n")).name == "hill");
}

TEST_CASE("a power trace may carry speeds, or an empty column for them") {
  const LoadTrace both = read_trace("time_s,speed_kmh,power_kw\n0,0,-1.5\n1,9,2\n2,0,\n");
  CHECK(both.power_w == Values{-1500, 2000, 0});
  CHECK(both.speed_kmh == Values{0, 9, 0});
  CHECK(read_trace("time_s,speed_kmh,power_w\n0,,-1\n1,,0\n").speed_kmh.empty());
  CHECK(read_trace("time_s,speed_kmh,power_w\n0,1,\n1,2,\n").power_w.empty());
}

TEST_CASE("a time given twice is the edge of a power step") {
  const LoadTrace trace = read_trace("time_s,power_w\n0,-5\n10,-5\n10,3\n20,3\n20,0\n");
  CHECK(trace.time_s == Values{0, 10, 20});
  CHECK(trace.power_w == Values{-5, 3, 0});
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh\n0,0\n0,50\n"), Says("line 3, speed_kmh: there are two speeds"));
}

TEST_CASE("a trace that cannot be driven is refused with its place") {
  CHECK_THROWS_WITH(read_trace("time_s,speed\n0,0\n1,1\n"), Says("speed: the column names no unit") && Says("mph"));
  CHECK_THROWS_WITH(read_trace("time_s,power_mw\n0,0\n1,1\n"), Says("\"mw\" is not a known unit"));
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh,grade_deg\n0,0,1\n1,1,1\n"), Says("\"deg\" is not a known unit"));
  CHECK_THROWS_WITH(read_trace("time_s,grade_pct\n0,0\n1,1\n"), Says("neither a speed nor a power"));
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh\n5,0\n4,1\n"), Says("line 3, time_s: time runs backwards"));
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh\n0,0\n1,-1\n"), Says("line 3, speed_kmh: the speed is negative"));
  CHECK_THROWS_WITH(read_trace("time_s,power_w\n0,1\n1,\n2,\n"), Says("line 3, power_w: the value is missing"));
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh\n0,\n1,1\n"), Says("line 2, speed_kmh: the value is missing"));
  CHECK_THROWS_WITH(read_trace("time_s,speed_kmh\n0,0\n"), Says("at least two times"));
}

TEST_CASE("a trace's times may be dates or a clock") {
  const auto [first, second] = GENERATE(table<std::string, std::string>({{"2024-02-29 23:59:50", "2024-03-01 00:00:20"},
                                                                         {"0:00:00", "0:00:30"},
                                                                         {"45000.5", "45000.5003472222"},
                                                                         {"1700000000000", "1700000030000"}}));
  const LoadTrace trace =
      read_trace_file(Scratch().write("t.csv", "time,speed_kmh\n" + first + ",0\n" + second + ",9\n"));
  CHECK(trace.time_s == std::vector<double>{0, 30});
}
