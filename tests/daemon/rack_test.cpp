#include "tests/daemon/test_bench.h"

using namespace cellbench;

namespace {

std::string at(int temperature_c, const std::string& steps) {
  return R"({"temperature": )" + std::to_string(temperature_c) + R"(, "soak": 60}, )" + steps;
}

const std::string kEndless = R"({"repeat": 1000, "steps": ["Charge at 1 A for 500 s", "Discharge at 1 A for 500 s"]})";

}  // namespace

TEST_CASE("runs meet at a barrier, and the one that waits says what for") {
  TestBench t;
  t.start("a", at(20, R"("Rest for 600 s", )" + at(40, R"("Rest for 100 s")")));
  t.start("b", at(20, R"("Rest for 1500 s", )" + at(40, R"("Rest for 100 s")")));
  t.pass(1200);
  CHECK(t.status("a").runs.at(0).waiting_for == "its turn at 40 °C: b is using the chamber");
  CHECK(t.world.chambers["oven"].set_point_c == 20);
  t.pass(1200);
  CHECK(t.table("steps", 1).back()["end_s"].get<double>() ==
        Approx(t.table("steps", 2).back()["end_s"].get<double>()).margin(2));
}

TEST_CASE("a long campaign gives way between steps, and soaks again afterwards") {
  TestBench t;
  t.start("a", at(20, kEndless));
  t.pass(100);
  t.start("b", at(40, R"("Rest for 100 s")"));
  t.pass(6000);
  CHECK(t.status("b").state == "idle");
  CHECK(t.status("a").step.chamber_c == 20);
  int waits = 0;
  for (const Json& step : t.table("steps", 1)) {
    CHECK_FALSE(step["interrupted"].get<bool>());
    if (step["type"] == "wait" && step["duration_s"] > 500) ++waits;
  }
  CHECK(waits == 1);
}

TEST_CASE("a paused run does not block the chamber") {
  TestBench t;
  t.start("a", at(20, R"("Rest for 30 days")"));
  t.pass(300);
  t.start("b", at(40, R"("Rest for 100 s")"));
  t.bench.command({.kind = Command::Kind::pause, .run_id = 1});
  t.pass(900);
  CHECK(t.status("b").state == "idle");
}

TEST_CASE("runs that could not bear each other's temperatures go one after the other") {
  TestBench t;
  t.start("a", R"("Rest for 50 s", )" + at(45, R"("Rest for 9 s")"), R"("limits": {"min_temperature_c": 10}, )");
  t.start("b", R"("Rest for 50 s", )" + at(5, R"("Rest for 9 s")"), R"("limits": {"max_temperature_c": 48}, )");
  t.pass(40);
  CHECK_THAT(t.status("b").runs.at(0).waiting_for, Says("the run on a to end"));
  t.pass(2000);
  CHECK(t.status("a").state + t.status("b").state == "idleidle");
}

TEST_CASE("an over-temperature stops the whole chamber, and nothing else, until an operator resumes") {
  TestBench t;
  t.start("a", at(40, kEndless));
  t.start("b", at(40, kEndless));
  t.start("alone", kEndless);
  t.pass(600);
  t.heat("a", 70);
  t.pass(1);
  CHECK_FALSE(t.world.slots["a"].set_point.on());
  CHECK_FALSE(t.world.slots["b"].set_point.on());
  CHECK_FALSE(known(t.world.chambers["oven"].set_point_c));
  CHECK(t.world.slots["alone"].set_point.on());
  CHECK(t.status("b").fault.value().code == "neighbour_fault");
  t.pass(3000);
  for (const char* channel : {"a", "b"}) t.bench.rack().find(channel)->post({.kind = Command::Kind::clear_fault});
  t.pass(60);
  CHECK_FALSE(known(t.world.chambers["oven"].set_point_c));
  t.bench.command({.kind = Command::Kind::resume, .run_id = 2});
  t.pass(30);
  CHECK_FALSE(t.world.slots["b"].set_point.on());
  t.pass(400);
  CHECK(t.world.slots["b"].set_point.on());
  // The cooling after the fault is on record.
  CHECK(t.store.read([](Database& database) { return find_run(database, 1).value().progress.duration_s; }) > 4000);
}

TEST_CASE("warm fingers on an idle channel do not stop its neighbour") {
  TestBench t;
  t.start("a", R"("Rest for 30 s")");
  t.start("b", kEndless);
  t.pass(60);
  t.heat("a", 33);
  t.pass(60);
  CHECK(t.status("b").state == "running");
}

TEST_CASE("a chamber that does not approach its target is a fault") {
  TestBench t;
  t.world.chambers["oven"].ramp_c_per_s = 0;
  t.start("a", at(40, kEndless));
  t.pass(1190);
  CHECK_FALSE(t.status("a").fault);
  t.pass(40);
  CHECK(t.status("a").fault.value().code == "chamber_not_approaching");
}

TEST_CASE("a clear from before an emergency stop does not undo it") {
  TestBench t;
  t.bench.rack().find("a")->post({.kind = Command::Kind::clear_fault});
  t.bench.emergency_stop({});
  t.pass(1);
  CHECK(t.status("a").state == "faulted");
}

TEST_CASE("the fault handler runs, with the output off") {
  TestBench t;
  t.start(
      "a", at(40, kEndless),
      R"("limits": {"max_one_way_ah": 0.05}, "on_fault": [{"temperature": 15}, {"report": {"at": "step.charge"}}], )");
  t.pass(900);
  CHECK(t.status("a").fault.value().code == "one_way_charge");
  CHECK(t.world.chambers["oven"].set_point_c == 15);
  const Json events = t.table("events", 1);
  CHECK(std::any_of(events.begin(), events.end(), [](const Json& event) { return event["kind"] == "report"; }));
}

TEST_CASE("records follow time, voltage change and current change") {
  TestBench t;
  t.start("alone", R"({"step": "Charge at 2 A for 1000 s", "record_period_s": 100})");
  t.start("a", R"({"step": "Charge at 2 A for 1000 s", "record_period_s": 1000, "record_voltage_change_v": 0.01})");
  t.start("b", R"({"step": "Hold at 3.75 V for 1000 s", "record_period_s": 1000, "record_current_change_a": 0.05})");
  t.pass(1100);
  const auto count = [&](int64_t id) {
    return t.store.read([&](Database& db) { return find_run(db, id).value().sample_count; });
  };
  CHECK(count(1) == 12);
  CHECK(count(2) == Approx(22).margin(6));
  CHECK(count(3) == Approx(26).margin(8));
}

TEST_CASE("a protocol can read an estimate") {
  TestBench t;
  t.start("alone", R"({"checkpoint": "capacity", "recharge": true}, {"profile": "us06", "vehicle": "tesla-model-3"},
                      "Rest for 5 min", {"report": {"share": "estimate.dwt / capacity"}})");
  t.pass(30000);
  const Json events = t.table("events", 1);
  CHECK(events.at(events.size() - 2)["details"]["value"].get<double>() == Approx(1).margin(0.002));
}

TEST_CASE("a sine through the cycler agrees with the meter's physics") {
  TestBench t;
  t.start("alone", R"({"checkpoint": "eis", "from": "0.2 Hz", "to": "0.02 Hz", "points_per_decade": 1})");
  t.pass(400);
  const Json points = t.table("checkpoints", 1).at(0)["points"];
  REQUIRE(points.size() == 2);
  for (const Json& point : points) {
    const std::complex<double> truth = t.world.slots["alone"].cell.value().impedance_ohm(point["frequency_hz"]);
    CHECK(std::abs(std::complex<double>(point["re_ohm"], point["im_ohm"]) / truth - 1.0) < 0.03);
  }
}

TEST_CASE("mistakes in a rack file are named") {
  const auto [channels, complaint] = GENERATE(table<std::string, std::string>(
      {{R"("a": {"cycler": "pus"})", "Did you mean \"psu\"?"},
       {R"("a": {"cycler": "psu"}, "b": {"cycler": "same"})", "wired to a already"},
       {R"("a": {"cycler": "psu", "chamber": "sim"})", "cannot mix"},
       {R"("a": {"cycler": "psu", "chamber": "same"})", "has no chamber"},
       {R"("a": {"cycler": "psu", "requires_temperature_sensor": true})", "requires a temperature sensor"},
       {R"("a": {"cycler": "psu", "limits": {"max_volts": 4}})", "unknown key"},
       {R"("a": {"cycler": "psu.1", "eis": "sim"}, "b": {"cycler": "psu.2", "eis": "sim"})",
        "needs a \"multiplexer\""}}));
  const std::string text =
      R"({"devices": {"psu": {"driver": "ea-psb-modbus", "address": "192.0.2.10"}, "sim": {"driver": "sim-chamber"},
      "same": {"driver": "ea-psb-modbus", "address": "192.0.2.10:502"}}, "channels": {)" +
      channels + "}}";
  const VirtualClock clock;
  SimWorld world;
  CHECK_THROWS_WITH(Devices(read_rack(parse_document(text, "rack.json")), clock, world),
                    Says(complaint) && Says("rack.json, line 2"));
}
