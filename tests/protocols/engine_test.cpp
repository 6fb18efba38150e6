#include "core/json.h"
#include "tests/protocols/harness.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

std::string steps(const std::string& list) { return R"({"steps": [)" + list + "]}"; }

const std::string kCycle = R"("Charge at 1 A for 10 s", "Discharge at 1 A for 10 s")";
const std::string kQuickCapacity = R"({"checkpoint": "capacity", "rest": 0})";

}  // namespace

TEST_CASE("each kind of step gives the charge and energy worked out by hand") {
  Harness bench(steps(R"("Charge at 2 A until 3.9 V", "Hold at 3.9 V until 0.1 A", "Discharge at 4 W for 900 s",
                         "Discharge at 3.5 Ohm for 1 s", "Discharge at 2 A to 3.5 V until 0.2 A")"));
  const auto& done = bench.run();
  REQUIRE(done.size() == 5);
  // From 3.6 V to 3.8 V at rest is 0.5 Ah, at a mean of 3.8 V on the terminals.
  CHECK(done[0].measured.charge_ah == Approx(0.5).margin(1e-3));
  CHECK(done[0].measured.charge_wh == Approx(1.9).margin(5e-3));
  CHECK(done[0].measured.discharge_ah == 0);
  // The taper has the time constant 0.05 Ohm x 9000 F, and runs from 2 A down to 0.1 A.
  CHECK(done[1].duration_s == Approx(450 * std::log(20)).epsilon(0.01));
  CHECK(done[2].measured.discharge_wh == Approx(1).epsilon(1e-6));
  CHECK(done[3].measured.discharge_ah * 3600 * 3.5 == Approx(done[3].end_voltage_v));
  CHECK(done[4].type == "cccv_discharge");
  CHECK(bench.open_circuit_v() == Approx(3.51).margin(1e-3));
}

TEST_CASE("a step records which of its ends fired") {
  const auto [text, end, duration_s] = GENERATE(table<std::string, std::string, double>(
      {{"Discharge at 1 A for 2.5 s or until 3 V", "time", 2.5},
       {"Discharge at 3.6 A for 1 h or until 3.38 V", "voltage", 100},
       {"Charge at 1.8 A for 1 h or until 50 mAh", "charge", 100},
       {"Discharge at 3.6 W until 0.1 Wh", "energy", 100},
       {"Rest for 1 h or until {step.time >= 40 s and voltage > 3 V}", "condition", 40},
       {"Rest for 1 h or until 1 mV/min", "dvdt", 60},
       {"Rest for 1 h or until < 30 °C", "temperature", 0},
       {"Charge at 1 A until 3.5 V", "voltage", 0},
       {"Charge at 1 A until {temperature < 30 °C}", "condition", 0},
       {"Charge at 2 A for 10 h", "voltage_limit", 2250}}));
  INFO(text);
  Harness bench(steps("\"" + text + "\""));
  const StepRecord step = bench.run().at(0);
  CHECK(step.ended_by == end);
  CHECK(step.duration_s == Approx(duration_s).margin(end == "time" || duration_s == 0 ? 1e-9 : 1.01));
}

TEST_CASE("dV/dt is measured truly") {
  // 1.8 A moves this cell by 0.2 mV a second.
  Harness bench(steps(R"-("Charge at 1.8 A for 200 s", {"report": {"slope": "round(dvdt / (1 uV/s))"}})-"));
  bench.run();
  CHECK(bench.messages() == std::vector<std::string>{"slope = 200"});
}

TEST_CASE("a weaker discharge after a stronger one is not skipped") {
  Harness bench(steps(R"("Discharge at 6 A until 3.2 V", "Discharge at 0.6 A until 3.2 V")"));
  CHECK(bench.run().at(1).measured.discharge_ah == Approx(5.4 * 0.05 / 0.4).margin(0.005));
}

TEST_CASE("a profile is played once, N times or to a voltage") {
  const std::string profile = R"({"profile": {"time_s": [0, 1.5, 4], "power_w": [-8, 2, 0]})";
  Harness bench(steps(profile + "}, " + profile + R"(, "times": 10}, )" + profile + R"(, "until": "3.3 V"})"));
  const auto& done = bench.run();
  CHECK(done.at(0).duration_s == Approx(4));
  CHECK(done.at(1).measured.discharge_wh == Approx(10 * 8 * 1.5 / 3600));
  CHECK(done.at(1).measured.charge_wh == Approx(10 * 2 * 2.5 / 3600));
  CHECK(done.at(1).ended_by == "profile");
  CHECK(done.at(2).ended_by == "voltage");
}

TEST_CASE("regeneration is clamped at the upper voltage, and the clamped energy is recorded") {
  Harness bench(steps(R"({"profile": {"time_s": [0, 10, 20], "power_w": [8, -9, 0]}})"));
  bench.charge_ah = 3;
  const StepRecord step = bench.run().at(0);
  CHECK(bench.highest_v <= 4.2 + 1e-9);
  CHECK(step.clamped_wh == Approx(80.0 / 3600).epsilon(0.01));
}

TEST_CASE("cycles are the passes of the innermost loop that charges and discharges") {
  const auto [list, cycles] = GENERATE(table<std::string, int>(
      {{R"({"repeat": 3, "steps": [)" + kCycle + "]}", 3},
       {R"({"repeat": 2, "steps": [{"repeat": 3, "steps": [)" + kCycle + "]}]}", 6},
       {R"({"repeat": 2, "steps": ["Charge at 1 A for 9 s", {"repeat": 5, "steps": ["Discharge at 1 A for 1 s"]}]})",
        2},
       {R"({"repeat": 2, "cycle": true, "steps": [{"repeat": 3, "steps": [)" + kCycle + "]}]}", 2},
       {R"({"repeat": 4, "steps": ["Rest for 1 s", )" + kQuickCapacity + "]}", 0},
       {R"({"repeat": 3, "steps": ["Go to 80 % SOC", "Go to 20 % SOC"]})", 3},
       {R"({"repeat": 2, "steps": ["Hold at 4.1 V for 9 s", "Discharge at 1 A for 9 s"]})", 2},
       {kCycle, 1}}));
  INFO(list);
  Harness bench(steps(list));
  bench.run();
  CHECK(bench.engine.state().cycle == cycles);
}

TEST_CASE("every N cycles, and checkpoints do not advance the count") {
  Harness bench(steps(R"({"repeat": 7, "steps": [{"every": "3 cycles", "at_start": true, "steps": [)" + kCycle + "," +
                      kQuickCapacity + "]}, " + kCycle + "]}"));
  bench.run();
  std::vector<int64_t> cycles;
  for (const CheckpointRecord& checkpoint : bench.engine.output.checkpoints) cycles.push_back(checkpoint.cycle);
  CHECK(cycles == std::vector<int64_t>{0, 3, 6});
  CHECK(bench.engine.state().cycle == 7);
  // Full at 64 mA is 8 mAh short of 3 Ah; at 1.6 A the cut-off comes 10.5 mAh past the knee.
  CHECK(bench.engine.output.checkpoints.at(1).capacity_ah == Approx(3.0025).margin(0.001));
}

TEST_CASE("every so much time or charge") {
  Harness bench(steps(R"({"repeat": 10, "steps": ["Discharge at 3.6 A for 30 s",
      {"every": "2 min", "steps": [{"report": {"t": "time"}}]}, {"every": "0.25 Ah", "steps": [{"report": {"q": "throughput"}}]}]})"));
  bench.run();
  CHECK(bench.messages() == std::vector<std::string>{"t = 120 s", "t = 240 s", "q = 0.27 Ah"});
}

TEST_CASE("branches, loops, variables, subroutines and handlers") {
  Harness bench(R"json({"variables": {"n": 0},
    "subroutines": {"nap": {"parameters": {"length": "1 s"}, "steps": ["Rest for {length}"]}},
    "steps": [
      {"while": true, "steps": [{"set": {"n": "n + 1"}}, {"call": "nap", "with": {"length": "n * 2 s"}}, {"break": "n == 3"}]},
      {"until": "n < 2", "steps": [{"set": {"n": "n - 1"}}, {"call": "nap"}]},
      {"for": "level", "in": ["3.7 V", "3.5 V"], "steps": [
        "Charge at 1 A for 5 s or until {level}",
        {"if": "ended_on(time)", "then": [{"note": "time"}], "else": [{"stop": "early"}]}]},
      "Rest for 100 s"],
    "on_end": ["Rest for 9 s"]})json");
  std::vector<double> durations_s;
  for (const StepRecord& step : bench.run()) durations_s.push_back(step.duration_s);
  CHECK(durations_s == std::vector<double>{2, 4, 6, 1, 1, 5, 0, 9});
  CHECK(bench.messages() == std::vector<std::string>{"time"});
  CHECK(bench.engine.state().finish_reason == "early");
}

TEST_CASE("SOC and C-rates follow the measured capacity") {
  Harness bench(R"({"c_rate_basis": "measured", "steps": [)" + kQuickCapacity +
                R"(, "Go to 50 % SOC", "Discharge at 1C until 20 % SOC"]})");
  const StepRecord last = bench.run().back();
  CHECK(last.ended_by == "soc");
  CHECK(last.duration_s == Approx(0.3 * 3600).margin(2));
  CHECK(bench.charge_ah == Approx(0.59).margin(0.005));
}

TEST_CASE("a timed hold that has tapered counts as full") {
  Harness bench(steps(R"("Hold at 4.2 V for 2 h", "Discharge at 1C until 50 % SOC")"));
  CHECK(bench.run().at(1).measured.discharge_ah == Approx(1.6).margin(0.002));
}

TEST_CASE("between steps, an amendment may replace the next one") {
  Harness bench(steps(R"("Rest for 5 s", "Discharge at 1C until 20 % SOC")"));
  bench.run();
  const auto mended = compile_text(steps(R"("Rest for 5 s", "Go to 20 % SOC")"));
  bench.engine =
      Engine(mended, load_state(*mended, Json::parse(save_state(bench.engine.program(), bench.engine.state()))));
  CHECK(bench.run().back().ended_by == "soc");
}

TEST_CASE("an end of life stops the protocol at a checkpoint") {
  Harness bench(R"({"end_of_life": {"soh": "95 %"}, "steps": [{"while": true, "steps": [)" + kQuickCapacity + "]}]}");
  bench.run();
  CHECK(bench.engine.output.checkpoints.size() == 1);
  CHECK(bench.engine.state().finish_reason == "end of life");
}

TEST_CASE("pulses, rest voltages and a sine through the cycler find the cell's own figures") {
  Environment environment = test_environment();
  environment.channel.has_eis_meter = false;
  Harness bench(steps(R"({"checkpoint": "eis", "from": "10 mHz", "to": "1 mHz", "points_per_decade": 1},
                         {"checkpoint": "resistance", "rest": "1 s"}, {"checkpoint": "ocv", "soc_step": "25 %", "rest": "1 s"})"),
                environment);
  bench.run();
  const auto& checkpoints = bench.engine.output.checkpoints;
  REQUIRE(checkpoints.size() == 3);
  const auto& slow = checkpoints[0].points.at(1);
  CHECK(slow.at("re_ohm") == Approx(0.05).epsilon(0.01));
  CHECK(slow.at("im_ohm") == Approx(-1 / (2 * 3.14159 * 0.001 * 9000)).epsilon(0.03));
  CHECK(checkpoints[1].resistance_ohm == Approx(0.05 + 10.0 / 9000).epsilon(1e-3));
  CHECK(checkpoints[2].points.at(2).at("voltage_v") == Approx(3 + 0.4 * (2.992 - 1.6)).margin(0.002));
}

TEST_CASE("two spectra are compared above a frequency") {
  Harness bench(steps(R"-({"checkpoint": "eis"}, "Rest for 119 s", {"checkpoint": "eis"},
      {"report": {"low": "round(100 * eis_change(0.1 Hz))", "high": "eis_change(10 Hz)"}})-"));
  bench.run();
  CHECK(bench.messages() == std::vector<std::string>{"low = 20", "high = 0"});
}

TEST_CASE("what cannot go on is a failure, never a hang or a guess") {
  const auto [protocol, complaint] = GENERATE(table<std::string, std::string>(
      {{steps(R"("Discharge at 1C until 20 % SOC")"), "not known yet"},
       {steps(R"({"while": "soh > 80 %", "steps": ["Rest for 1 s"]})"), "not known yet"},
       {steps(R"({"repeat": 2, "steps": [{"step": "Discharge at 3C for 20 s", "pulse": true}]})"), "more than 30 s"},
       {steps(R"("Rest for {resistance * 1 s / 1 Ohm}")"), "not known yet"},
       {steps(R"({"while": "voltage > 3 V", "steps": ["Charge at 1 A until 3.2 V"]})"), "takes no time"},
       {steps(R"({"while": "voltage > 3 V", "steps": [{"if": "cycle > 5", "then": ["Rest for 1 s"]}]})"),
        "without any step"}}));
  Harness bench(protocol);
  bench.run();
  CHECK_THAT(bench.engine.output.failure, Says(complaint));
}

TEST_CASE("a level worked out at run time is held to the cell's limits") {
  Harness bench(R"({"variables": {"rate": "5C"}, "steps": ["Charge at {rate} for 10 s"]})");
  CHECK(bench.run().at(0).measured.charge_ah == Approx(2.24 * 10 / 3600));
  CHECK_THAT(bench.messages().at(0), Says("asks for 16 A; it gets 2.24 A"));
}

TEST_CASE("a gap counts toward a rest but not a load, and flags a checkpoint") {
  Harness bench(steps(R"("Rest for 100 s", "Discharge at 1 A for 100 s", )" + kQuickCapacity));
  for (const double at_s : {10.0, 150.0, 1000.0}) {
    bench.run(at_s);
    bench.engine.note_gap(51, at_s == 150 ? -0.01 : 0, true);
    bench.time_s += 50;
  }
  const auto& done = bench.run();
  CHECK(done.at(0).end_s == Approx(100));
  CHECK(done.at(1).end_s == Approx(251));
  CHECK(done.at(1).measured.discharge_ah == Approx(100.0 / 3600));
  CHECK(done.at(1).gap_ah == -0.01);
  CHECK_FALSE(bench.engine.output.checkpoints.at(0).is_true_capacity());
  CHECK_FALSE(known(bench.engine.state().cell.capacity_ah));
}

TEST_CASE("saving and loading at every sample changes nothing") {
  const std::string protocol = steps(R"-({"repeat": 3, "steps": ["Charge at {random(1 A, 2 A)} for 7 s",
      {"profile": {"time_s": [0, 1.5, 4], "power_w": [-8, 2, 0]}, "times": 2}, {"every": 2, "steps": [{"checkpoint": "resistance", "rest": "2 s"}]},
      {"every": "30 s", "steps": [{"checkpoint": "eis", "via": "cycler", "from": "1 Hz", "to": "0.5 Hz"}]}]},
      {"checkpoint": "ocv", "soc_step": "50 %", "rest": "1 s", "rate": "0.7C"})-");
  Harness plain(protocol);
  plain.run();
  Harness resumed(protocol);
  while (!resumed.over()) {
    resumed.tick();
    const EngineOutput output = resumed.engine.output;
    const std::string saved = save_state(resumed.engine.program(), resumed.engine.state());
    const auto program = resumed.engine.shared_program();
    resumed.engine = Engine(program, load_state(*program, Json::parse(saved)));
    resumed.engine.output = output;
  }
  CHECK(resumed.charge_ah == plain.charge_ah);
  for (size_t i = 0; i < plain.engine.output.checkpoints.size(); ++i) {
    CHECK(resumed.engine.output.checkpoints.at(i).points == plain.engine.output.checkpoints[i].points);
  }
  CHECK(save_state(resumed.engine.program(), resumed.engine.state()) ==
        save_state(plain.engine.program(), plain.engine.state()));
}

TEST_CASE("an amendment may change anything but the step in progress") {
  const auto protocol = [](const std::string& passes, const std::string& rest) {
    return steps(R"({"repeat": )" + passes + R"(, "steps": [)" + kCycle + ", \"" + rest + "\"]}");
  };
  Harness bench(protocol("2", "Rest for 10 s"));
  bench.run(55);
  const Json saved = Json::parse(save_state(bench.engine.program(), bench.engine.state()));
  CHECK_THROWS_WITH(load_state(*compile_text(protocol("2", "Rest for 11 s")), saved), Says("step in progress"));
  const auto longer = compile_text(protocol("4", "Rest for 10 s"));
  bench.engine = Engine(longer, load_state(*longer, saved));
  CHECK(bench.run().back().end_s == Approx(120));
}

TEST_CASE("a checkpoint on demand comes back to the same SOC and finishes the step") {
  Harness bench(steps(R"("Go to 60 % SOC", "Rest for 5000 s", "Rest for 1 s")"));
  while (bench.engine.state().step.type != "rest" || bench.engine.state().step.duration_s < 1000) bench.tick();
  const double soc = bench.engine.soc();
  REQUIRE(bench.engine.request_checkpoint("capacity"));
  bench.engine.set_step_aside();
  const auto& done = bench.run();
  CHECK(bench.engine.output.checkpoints.at(0).is_true_capacity());
  CHECK(bench.engine.soc() == Approx(soc).margin(0.001));
  CHECK(done.at(done.size() - 2).duration_s == Approx(4000));
}
