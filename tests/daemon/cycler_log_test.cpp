#include "core/random.h"
#include "daemon/store/samples.h"
#include "tests/daemon/test_bench.h"

using namespace cellbench;

namespace {

std::string rack_with_log(const std::string& has_log) {
  return R"({"devices": {"c": {"driver": "sim-cycler", "log": )" + has_log +
         R"(}}, "channels": {"a": {"cycler": "c.1"}},
             "storage": {"warn_free_mb": 1, "pause_free_mb": 1}})";
}

constexpr const char* kAt500Hz = R"("record_period_s": 0.002, )";

std::vector<Sample> stored_samples(TestBench& t) {
  t.bench.rack().shut_down();
  t.bench.journal().flush();
  std::vector<Sample> all;
  for (;;) {
    const auto more = t.store.read([&](Database& database) { return read_samples(database, 1, std::ssize(all)); });
    if (more.empty()) return all;
    all.insert(all.end(), more.begin(), more.end());
  }
}

double longest_interval_s(const std::vector<Sample>& samples) {
  double longest_s = 0;
  for (size_t i = 1; i < samples.size(); ++i) {
    REQUIRE(samples[i].time_s > samples[i - 1].time_s);
    if (samples[i].current_a != 0) longest_s = std::max(longest_s, samples[i].time_s - samples[i - 1].time_s);
  }
  return longest_s;
}

}  // namespace

TEST_CASE("a PC that stalls loses no sample from a cycler with a log, and counts those that it loses without") {
  const bool has_log = GENERATE(true, false);
  TestBench t(rack_with_log(has_log ? "true" : "false"));
  t.start("a", R"("Discharge at 2 A for 4 s", "Charge at 1 A for 4 s", "Rest for 1 s")", kAt500Hz);
  Random random{1};
  while (t.status("a").state != "idle" || t.status("a").readings < 100) {
    t.pass(random.uniform(0.01, 0.3));
    t.clock.advance_to(t.clock.monotonic_s() + random.uniform(0, 0.3));
  }
  const std::vector<Sample> samples = stored_samples(t);
  CHECK((longest_interval_s(samples) < 0.002002) == has_log);
  CHECK((t.status("a").missed_readings == 0) == has_log);
  const Json discharge = t.table("steps", 1)[0];
  CHECK(discharge["discharge_ah"].get<double>() ==
        Approx(2 * discharge["duration_s"].get<double>() / 3600).epsilon(0.001));
}

TEST_CASE("with a log, steps and profile edges still keep their exact times") {
  TestBench t(rack_with_log("true"));
  t.start(
      "a",
      R"("Discharge at 2 A for 0.23 s", {"profile": {"time_s": [0, 0.13, 0.3], "power_w": [3, -3, 0]}, "times": 1})",
      kAt500Hz);
  t.pass(5);
  const std::vector<Sample> samples = stored_samples(t);
  CHECK(std::ranges::count_if(samples, [](const Sample& s) { return s.current_a < -1.5; }) == 115);
  CHECK(std::ranges::count_if(samples, [](const Sample& s) { return s.current_a > 0.5; }) == 65);
}

TEST_CASE("a breach that only the log shows is a fault, and is on record") {
  TestBench t(rack_with_log("true"));
  t.start("a", R"("Discharge at 1 A for 60 s")", kAt500Hz);
  t.pass(5.03);
  Cycler& cycler = *t.devices.of("a").cycler;
  const SetPoint wanted = t.world.slots["a"].set_point;
  cycler.apply({.mode = Mode::current, .value = -12, .max_discharge_a = 12});
  t.pass(0.01);
  cycler.apply(wanted);
  CHECK(t.status("a").state == "running");
  t.pass(0.1);
  CHECK(t.status("a").fault.value_or(Fault{}).code == "overcurrent");
  CHECK_FALSE(t.world.slots["a"].set_point.on());
  CHECK(std::ranges::count_if(stored_samples(t), [](const Sample& s) { return s.current_a < -11; }) == 5);
}

TEST_CASE("a pause or a skip keeps what was logged since the last reading, and counts it once") {
  TestBench t(rack_with_log("true"));
  t.start("a", R"("Discharge at 3 A for 60 s")", kAt500Hz);
  t.pass(1.091);
  t.bench.command({.kind = GENERATE(Command::Kind::pause, Command::Kind::skip_step), .run_id = 1});
  t.pass(1);
  CHECK(std::ranges::count_if(stored_samples(t), [](const Sample& s) { return s.current_a < -2; }) == 545);
  const Json step = t.table("steps", 1)[0];
  CHECK(step["discharge_ah"].get<double>() - step["gap_ah"].get<double>() == Approx(3 * 1.091 / 3600).epsilon(0.002));
}
