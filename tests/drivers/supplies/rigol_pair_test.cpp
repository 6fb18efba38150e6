#include <sstream>

#include "formats/text_file.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/support/scripted_peer.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

const std::string kRatings =
    R"({"driver": "rigol-pair", "max_voltage_v": 30, "max_charge_a": 3, "max_discharge_a": 40, "timeout_s": 5, )";
const std::string kPair = kRatings + R"("address": "192.0.2.1", "load_address": "192.0.2.2")";

Cycler& armed(Emulated& bench) {
  Cycler& cycler = *bench.device->cycler(bench.binding);
  cycler.connect();
  cycler.arm(built_in_cell("ncr18650b").value().trip, 5);
  return cycler;
}

SetPoint current(double value_a, double min_v = 2.5) { return {Mode::current, value_a, min_v, 4.2, 2, 6}; }

}  // namespace

TEST_CASE("Rigol: a real DP832's identity, and a real DL3021's stray byte") {
  ScriptedPeer supply({{"*IDN?\n", "RIGOL TECHNOLOGIES,DP832,DP8C194205678,00.01.14\n"},
                       {":INST:NSEL 1\n", ""},
                       {":INST:NSEL?\n", "1\n"},
                       {":OUTP?\n", "OFF\n"},
                       {":OUTP:OVP:QUES?\n", "NO\n"},
                       {":OUTP:OCP:QUES?\n", "NO\n"}});
  ScriptedPeer load({{"*IDN?\n", "RIGOL TECHNOLOGIES,DL3021,1,1\n"},
                     {":INP?\n", "1\n"},
                     {":MEAS:VOLT?\n", "3.7\n"},
                     {":MEAS:CURR?\n", "0.000067\n0"}});
  VirtualClock clock;
  SimWorld world;
  const auto device = make_device(
      parse_document(
          kRatings + R"("address": ")" + supply.address() + R"(", "load_address": ")" + load.address() + "\"}", "t"),
      {"pair", clock, world});
  Cycler& cycler = *device->cycler({});
  cycler.connect();
  CHECK(cycler.info().serial == "DP8C194205678 and 1");
  for (int i = 0; i < 3; ++i) CHECK(cycler.read().current_a == -0.000067);
}

TEST_CASE("Rigol: one box is shown to be off before the other comes on") {
  const Scratch scratch;
  const std::string trace = scratch.path() / "wire.log";
  {
    Emulated bench(kPair + R"(, "trace": ")" + trace + "\"}");
    Cycler& cycler = armed(bench);
    for (const double value_a : {1, -1, 1}) cycler.apply(current(value_a));
  }
  std::istringstream lines(read_text_file(trace, 1 << 20));
  std::string order;
  for (std::string line; std::getline(lines, line);) {
    for (const char* word : {":OUTP O", ":INP O", ":OUTP?", ":INP?"}) {
      if (const size_t at = line.find(word); at != std::string::npos)
        order += line.substr(at + 1, line.find('\\') - at - 1) + " ";
    }
  }
  CHECK(order == "INP OFF INP? OUTP ON OUTP? OUTP OFF OUTP? INP ON INP? INP OFF INP? OUTP ON OUTP? ");
}

TEST_CASE("Rigol: the load's voltage bound is kept in software") {
  Emulated bench(kPair + "}");
  Cycler& cycler = armed(bench);
  cycler.apply(current(-3, 3.5));
  CyclerReading reading;
  for (int i = 0; i < 1200; ++i) {
    bench.pass(0.5);
    reading = cycler.read();
  }
  CHECK(reading.voltage_v == Approx(3.5).margin(0.002));
  CHECK(reading.current_a < -0.1);
  CHECK(reading.current_a > -2.5);
}

TEST_CASE("Rigol: with the supply out of reach, the load is still switched off") {
  Emulated bench(kPair + "}");
  armed(bench).apply(current(-1));
  // Another peer stands where the supply should be.
  const ScriptedPeer stranger(ScriptedPeer::Script{{"*IDN?\n", "ACME,X,1,1\n"}});
  const auto device =
      make_device(parse_document(kRatings + R"("address": ")" + stranger.address() + R"(", "load_address": ")" +
                                     bench.settings.find("load_address")->text + "\"}",
                                 "t"),
                  {"pair", bench.clock, bench.world});
  Cycler& cycler = *device->cycler({});
  cycler.connect();
  CHECK(bench.truth().set_point.on());
  CHECK_THROWS_WITH(cycler.switch_off(), Says("not a Rigol DP8xx"));
  CHECK_FALSE(bench.truth().set_point.on());
}
