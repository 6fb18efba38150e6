#include "daemon/store/spectra.h"
#include "tests/daemon/test_bench.h"

using namespace cellbench;

TEST_CASE("a reliable peak re-anchors a state of charge that has drifted") {
  TestBench t;
  t.cell = "ifr32700";
  t.start("alone",
          R"({"checkpoint": "capacity"}, {"checkpoint": "ocv", "soc_step": "2 %"}, "Go to 100 % SOC", "Go to 95 % SOC",
                      "Charge at 0.1 A for 1 s", "Rest for 20 h", "Discharge at C/10 until 35 % SOC", "Charge at 0.1 A for 10 s", "Rest for 100 h")",
          R"("record_period_s": 10, )");
  for (int hours = 0; hours < 200 && t.status("alone").step.text != "Rest for 20 h"; ++hours) t.pass(3600);
  // Self-discharge, which no count of charge can see.
  CellModel& model = t.world.slots["alone"].cell.value();
  CellModel::State state = model.state();
  state.soc -= 0.08;
  model.restore(state);
  t.pass(30 * 3600);
  REQUIRE(t.status("alone").step.text == "Rest for 100 h");
  INFO(t.table("dva", 1).back().dump(1));
  CHECK(t.status("alone").soc == Approx(0.27).margin(0.025));
}

TEST_CASE("spectra and peaks are the same when their analysis is taken up again") {
  TestBench t;
  t.start("alone", R"("Go to 100 % SOC", {"profile": "us06", "vehicle": "dacia-spring", "times": 6})");
  t.pass(30000);
  REQUIRE(t.status("alone").state == "idle");
  const auto found = [&] {
    Json all = t.table("dva", 1);
    for (const OnlineSpectrum& spectrum :
         t.store.read([](Database& database) { return read_online_spectra(database, 1, -1, -1); })) {
      all.push_back({spectrum.start_s, spectrum.soc_pct, spectrum.points.front().re_ohm});
    }
    return all;
  };
  const Json live = found();
  REQUIRE(live.size() >= 10);
  t.store.write([](Database& database) {
    database.run_script(
        "DELETE FROM dva; DELETE FROM online_spectra WHERE rowid > 3; UPDATE saved_states SET state = json_set(state, "
        "'$.finished', json('false'), "
        "'$.step', (SELECT number FROM steps WHERE type = 'profile')) WHERE key = 'diagnosis/1'");
  });
  Analyst(t.store, t.bench.journal(), kUnlimited).catch_up();
  CHECK(found().dump() == live.dump());
}
