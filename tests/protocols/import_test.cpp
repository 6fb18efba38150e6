#include "protocols/import/import.h"

#include "tests/protocols/harness.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

std::string imported(const std::string& text) { return to_native_protocol(parse_document(text, "theirs.json")).dump(); }

std::string method(const std::string& list) { return R"({"record": {"time_s": 1}, "method": [)" + list + "]}"; }

}  // namespace

TEST_CASE("a positive value discharges in PyBaMM and charges in unicycler") {
  Harness pybamm(imported(R"({"cycles": [[{"type": "current", "value": 1.0, "duration": 36}]]})"));
  CHECK(pybamm.run().at(0).measured.net_ah() == Approx(-0.01));
  Harness unicycler(imported(method(R"({"step": "constant_current", "current_mA": "1000", "until_time_s": "36"})")));
  CHECK(unicycler.run().at(0).measured.net_ah() == Approx(0.01));
}

TEST_CASE("PyBaMM's hidden limits, periods and repetition are kept") {
  const std::string cycle = R"-(["Charge at 0.7C until 4.15 V", "Hold at 4.15 V until C/25 (10 second period)"])-";
  const Node protocol = parse_document(imported("[" + cycle + "," + cycle + "]"), "ours");
  CHECK(protocol.find("record_period_s")->number == 60);
  const Node& loop = protocol.find("steps")->children.at(0);
  CHECK(loop.find("repeat")->number == 2);
  CHECK(loop.find("steps")->children.at(0).find("duration")->number == Approx(10286).margin(0.5));
  CHECK(loop.find("steps")->children.at(1).find("duration")->number == 86400);
  CHECK(loop.find("steps")->children.at(1).find("record_period_s")->number == 10);
}

TEST_CASE("PyBaMM's signed current stop is turned round") {
  Harness bench(imported(R"(["Hold at 3.65 V until > -0.5 A"])"));
  CHECK(bench.run().at(0).duration_s == Approx(450 * std::log(2)).margin(2));
}

TEST_CASE("PyBaMM's temperatures, terminations and drive cycles") {
  Harness bench(imported(R"({"temperature": 308.15, "termination": ["3.5 V", "80% capacity"], "cycles": [
      [{"type": "power", "value": [[0, 2], [10, 6], [20, 2]]}, {"type": "c-rate", "value": 0.25, "duration": "2 hours"}],
      [{"type": "rest", "duration": 60}]]})"));
  const auto& done = bench.run();
  REQUIRE(done.size() == 3);
  CHECK(done[1].chamber_c == 35);
  CHECK(done[1].measured.discharge_wh == Approx(80.0 / 3600));
  CHECK(done[2].end_voltage_v == Approx(3.5).margin(1e-3));
  CHECK_THAT(bench.engine.state().finish_reason, Says("termination"));
}

TEST_CASE("a PyBaMM capacity termination judges only full discharges") {
  const std::string full = R"(["Discharge at 1C until 3.1 V", "Charge at 0.5C until 4.1 V"],)";
  const std::string shallow = R"(["Discharge at 1C until 3.6 V", "Charge at 0.5C until 4.1 V"],)";
  Harness bench(imported(R"({"termination": "80% capacity", "cycles": [)" + full + full +
                         R"(["Discharge at 1C for 10 s", "Rest for 1 s"],)" + full + shallow + full +
                         R"(["Rest for 1 s"]]})"));
  CHECK(bench.run().size() == 10);
}

TEST_CASE("what PyBaMM lets through but a real cell must not get is refused, with its line") {
  const Node protocol =
      to_native_protocol(parse_document("[\n\"Rest for 1 s\",\n\"Discharge at -1 A for 1 h\"]", "theirs.json"));
  CHECK_THROWS_WITH(compile_protocol(protocol, test_environment()),
                    Says("theirs.json, line 3") && Says("not above zero"));
}

TEST_CASE("unicycler's loops count total passes, and its C-rates use the sample's capacity") {
  Harness bench(imported(R"({"sample": {"capacity_mAh": 3000}, "record": {"time_s": 5, "voltage_V": 0.01},
    "safety": {"min_voltage_V": 2.6, "max_voltage_V": 4.25, "min_current_mA": -2000, "delay_s": 1},
    "method": [
      {"step": "tag", "tag": "outer"},
      {"step": "constant_current", "rate_C": "C/3", "current_mA": 5, "until_time_s": 36},
      {"step": "constant_current", "rate_C": "D/2", "until_time_s": 12, "until_voltage_V": 0},
      {"step": "open_circuit_voltage", "until_time_s": 1},
      {"step": "loop", "loop_to": 3, "cycle_count": 2},
      {"step": "loop", "loop_to": "outer", "cycle_count": 3},
      {"step": "impedance_spectroscopy", "amplitude_mA": 150, "start_frequency_Hz": 5000, "end_frequency_Hz": 0.05}]})"));
  const auto& done = bench.run();
  CHECK(done.size() == 3 * (1 + 2 * 2) + 1);
  CHECK(done.at(0).measured.charge_ah == Approx(0.01));
  CHECK(done.at(1).measured.discharge_ah == Approx(0.005));
  CHECK(bench.engine.state().cycle == 3);
  CHECK(bench.engine.program().limits.max_discharge_a == 2);
  CHECK_THAT(done.back().text, Says("5000 to 0.05 Hz at 0.15 A"));
}

TEST_CASE("a unicycler voltage step keeps the current of the step that led to it") {
  CHECK_THAT(imported(method(R"({"step": "constant_current", "rate_C": 0.2, "until_voltage_V": 4.1},
                                {"step": "constant_voltage", "voltage_V": 4.1, "until_rate_C": "1/20"})")),
             Says("Charge at 0.2 C to 4.1 V until 0.05 C"));
}

TEST_CASE("what unicycler has and we do not is refused") {
  const std::string rest = R"({"step": "open_circuit_voltage", "until_time_s": 1},)";
  CHECK_THROWS_WITH(imported(method(rest + rest + rest + R"({"step": "loop", "cycle_count": 2},)" + rest +
                                    R"({"step": "loop", "loop_to": 2, "cycle_count": 2})")),
                    Says("crosses"));
  CHECK_THROWS_WITH(imported(method(R"({"step": "voltage_scan"})")), Says("voltage scan"));
  CHECK_THROWS_WITH(imported(method(R"({"step": "impedance_spectroscopy", "amplitude_V": 0.01})")),
                    Says("galvanostatic"));
  CHECK_THROWS_WITH(imported(method(R"({"step": "constant_current", "rate_C": "-C/2", "until_time_s": 1})")),
                    Says("C-rate"));
  CHECK_THROWS_WITH(imported(method(R"({"step": "tag", "tag": "a", "colour": 1})")), Says("unknown key"));
}
