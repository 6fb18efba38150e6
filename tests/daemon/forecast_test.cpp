// Forecasts against how long simulated runs then really take.
#include "daemon/forecast/forecast.h"

#include "daemon/bench/protocol_copy.h"
#include "daemon/views/envelope.h"
#include "tests/daemon/test_bench.h"

namespace cellbench {
namespace {

constexpr const char* kCycle = R"("Charge at 0.7C to 4.2 V until C/20", "Rest for 5 minutes",
                                  "Discharge at 2C until 2.5 V", "Rest for 5 minutes")";

std::string cycles(const std::string& count, const std::string& more = {}) {
  return R"({"repeat": )" + count + R"(, "steps": [)" + kCycle + more + "]}";
}

struct WatchedRun {
  explicit WatchedRun(const std::string& steps, const std::string& more = {})
      : id(lab.start("a", steps, R"("record_period_s": 60, )" + more)), plan(compiled(), stopping) {}

  std::shared_ptr<const Program> compiled() {
    const ProtocolVersion version =
        lab.store.read([&](Database& database) { return latest_protocol_version(database, id); });
    return compile_protocol(parse_document(version.protocol, "p"), environment_of(version, row().cell_definition));
  }
  RunRow row() {
    return lab.store.read([&](Database& database) { return find_run(database, id).value(); });
  }
  Forecast forecast() {
    return forecast_run(plan, lab.store.read([&](Database& database) { return read_run_so_far(database, id); }));
  }

  /// Runs to the end. The error of the forecast made after each period, as a share of the whole run.
  std::vector<double> errors(double period_s) {
    std::vector<double> foretold_s;
    for (; !is_over(row().progress.state); lab.pass(period_s)) {
      REQUIRE(row().progress.duration_s < 30 * 86400);
      const Forecast made = forecast();
      foretold_s.push_back(made.worked_s + made.remaining_s);
      REQUIRE(known(foretold_s.back()));
    }
    REQUIRE(row().progress.state == RunState::completed);
    for (double& one : foretold_s) one = std::abs(one / row().progress.duration_s - 1);
    return foretold_s;
  }

  TestBench lab;
  std::atomic<bool> stopping = false;
  int64_t id;
  RunPlan plan;
};

TEST_CASE("the forecast holds throughout a campaign with a chamber, profiles and checkpoints", "[forecast]") {
  WatchedRun run(R"({"temperature": "35 °C", "soak": "30 min"}, )" + cycles("8", R"(, {"every": 4, "steps": [
      {"checkpoint": "capacity"}, "Charge at 0.7C to 4.2 V until C/20",
      {"profile": "us06", "vehicle": "tesla-model-3", "until": "2.5 V"}]})"));
  const std::vector<double> errors = run.errors(7000);
  CAPTURE(errors);
  CHECK(errors.size() > 10);
  CHECK(std::ranges::max(errors) < 0.02);
}

TEST_CASE("the forecast learns the pace of a cell that is not the one it was planned on", "[forecast]") {
  WatchedRun run(cycles("16"));
  run.lab.pass(5);
  CellType worn = built_in_cell("ncr18650b").value();
  worn.rated_ah *= 0.7;
  run.lab.world.slots["a"].cell.emplace(worn, 1, kSimRoomC);
  const std::vector<double> errors = run.errors(7000);
  CAPTURE(errors);
  CHECK(errors.front() > 0.15);
  CHECK(*std::max_element(errors.begin() + 3, errors.end()) < 0.02);
}

TEST_CASE("an end that depends on aging is a bound, or is not given", "[forecast]") {
  const std::string checkup = R"(, {"every": 2, "steps": [{"checkpoint": "capacity"}]})";
  SECTION("a count bounds it") {
    WatchedRun run(cycles("4", checkup), R"("end_of_life": {"soh": "80 %"}, )");
    CHECK(run.forecast().is_bound);
    CHECK(std::ranges::max(run.errors(20000)) < 0.02);
  }
  SECTION("nothing else ends it") {
    WatchedRun run(cycles("1000000", checkup), R"("end_of_life": {"soh": "80 %"}, )");
    run.lab.pass(50000);
    CHECK_FALSE(known(run.forecast().remaining_s));
    CHECK(run.forecast().note == "it depends on how the cell ages");
  }
}

TEST_CASE("the forecast reaches beyond the end of its dry run", "[forecast]") {
  WatchedRun run(R"({"repeat": 200, "steps": ["Charge at C/50 for 5 hours", "Discharge at C/50 for 5 hours"]},
                    "Discharge at C/10 until 0.32 Ah")");
  CHECK(run.forecast().remaining_s == Approx(2001 * 3600).margin(5));
  CHECK_FALSE(run.forecast().is_bound);
}

TEST_CASE("an envelope is bounded, and keeps a single spike", "[forecast]") {
  SampleEnvelope envelope(100);
  for (int k = 0; k < 100'000; ++k) envelope.add({k * 0.5, k == 31'337 ? 9.0 : 3.0, k == 77'001 ? -5.0 : 0.0});
  const Json shape = envelope.describe();
  const std::vector<double> time_s = shape["time_s"];
  const std::vector<double> highest_v = shape["voltage_v"]["max"];
  const std::vector<double> lowest_a = shape["current_a"]["min"];
  CHECK((time_s.size() >= 50 && time_s.size() <= 100));
  CHECK(std::ranges::count(highest_v, 9.0) == 1);
  CHECK(std::ranges::count(lowest_a, -5.0) == 1);
  CHECK(time_s[static_cast<size_t>(std::ranges::find(highest_v, 9.0) - highest_v.begin())] ==
        Approx(15668).margin(500));
}

}  // namespace
}  // namespace cellbench
