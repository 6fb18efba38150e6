#include <thread>

#include "daemon/store/models.h"
#include "daemon/views/health_report.h"
#include "tests/daemon/test_bench.h"

namespace cellbench {
namespace {

std::string rack_with(const std::string& health) {
  return R"({"devices": {"c": {"driver": "sim-cycler"}, "oven": {"driver": "sim-chamber", "lag_s": 30, "ramp_c_per_min": 6}},
    "channels": {"a": {"cycler": "c.1", "chamber": "oven", "sample_period_s": 5}},
    "storage": {"warn_free_mb": 1, "pause_free_mb": 1}, "health": )" +
         health + "}";
}

std::string cycling(int cycles, int checkpoint_every = 5) {
  return R"({"repeat": )" + std::to_string(cycles) +
         R"(, "steps": ["Charge at 0.7C to 4.2 V until C/10", "Discharge at 2C until 2.5 V", {"every": )" +
         std::to_string(checkpoint_every) + R"(, "steps": [{"checkpoint": "capacity"}]}]})";
}

int64_t start(TestBench& t, const std::string& steps) {
  const int64_t id = t.start("a", steps, R"("record_period_s": 5,)");
  t.pass(100);
  return id;
}

void finish(TestBench& t) {
  t.executor.run_until(1e8, [&] { return t.status("a").runs.empty(); });
  t.pass(200);
}

Json with(const Json& rows, const char* key, const std::string& value) {
  Json found = Json::array();
  for (const Json& row : rows) {
    if (row[key] == value) found.push_back(row);
  }
  return found;
}

}  // namespace

TEST_CASE("a sudden fade raises one alarm, and brings a checkpoint forward if the rack says so") {
  const bool takes_checkpoint = GENERATE(false, true);
  TestBench t(rack_with(takes_checkpoint ? R"({"checkpoint_on_disagreement": true})" : "{}"));
  const int64_t id = start(t, R"({"checkpoint": "capacity"}, )" + cycling(30, 10) + "," + cycling(18, 100));
  while (t.status("a").step.cycle < 38) t.pass(600);
  CHECK(with(t.table("events", id), "kind", "estimators_disagree").empty());
  CellModel& cell = t.world.slots["a"].cell.value();
  CellModel::State state = cell.state();
  state.aging.cycling_sum += 0.05;
  cell.restore(state);
  finish(t);

  const Json events = t.table("events", id);
  const Json alarms = with(events, "kind", "estimators_disagree");
  REQUIRE(alarms.size() == 1);
  CHECK(alarms[0]["severity"] == "alarm");
  CHECK_THAT(alarms[0]["message"].get<std::string>(), Says("points below"));
  CHECK(t.table("checkpoints", id).size() == (takes_checkpoint ? 5 : 4));
  CHECK(with(events, "kind", "checkpoint_requested").size() == (takes_checkpoint ? 1 : 0));
  const Json health = t.store.read([&](Database& database) { return describe_health(database, id); });
  CHECK(health["now"]["soh_pct"].get<double>() < t.table("checkpoints", id)[3]["soh_pct"].get<double>() - 5);
}

TEST_CASE("a model from one run serves the next, but never the past that it was trained on") {
  TestBench t(rack_with("{}"));
  const int64_t first = start(t, R"({"checkpoint": "capacity"}, )" + cycling(20));
  finish(t);
  t.bench.trainer().submit(parse_document(R"({"estimator": "charge-curve", "runs": [1]})", "request"));
  const auto count = [&](const char* sql) {
    return t.store.read([&](Database& database) { return database.integer(sql); });
  };
  while (count("SELECT count(*) FROM trainings WHERE state IN ('queued', 'running')") > 0) {
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
  REQUIRE(count("SELECT model_id FROM trainings") == 1);
  t.store.read([&](Database& database) {
    RunRow run = find_run(database, first).value();
    CHECK(models_for(database, run, run.progress.duration_s / 2).empty());
    CHECK(models_for(database, run, run.progress.duration_s).at("charge-curve") == 1);
    run.cell = "another";
    CHECK(models_for(database, run, run.progress.duration_s).empty());
    const Json health = describe_health(database, first, {90, true});
    CHECK(health["remaining_cycles"]["low"] < health["remaining_cycles"]["value"]);
    CHECK(health["remaining_days"]["value"] > 0);
  });

  const int64_t second = start(t, R"("Discharge at 2C until 2.5 V", )" + cycling(3));
  finish(t);
  const Json estimates = with(t.table("estimates", second), "estimator", "charge-curve");
  REQUIRE(estimates.size() == 3);
  CHECK(estimates[2]["details"]["self_taught"] == false);
  CHECK(estimates[2]["low_ah"] < estimates[2]["capacity_ah"]);
  // Each run gets a fresh simulated cell.
  CHECK(estimates[2]["soh_pct"].get<double>() ==
        Approx(t.table("checkpoints", first)[0]["soh_pct"].get<double>()).margin(1));
}

}  // namespace cellbench
