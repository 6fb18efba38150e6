#include <algorithm>

#include "tests/drivers/support/emulated.h"
#include "tests/drivers/testers/overheard.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

const std::string k2450 = R"("driver": "keithley-2450")";
const std::string k2460 = R"("driver": "keithley-2460", "max_voltage_v": 7, "max_current_a": 7)";
const std::string kRead = ":READ? \"defbuffer1\", SOUR, READ\n";

TEST_CASE("Keithley: connecting and reading only ask, and never measure with the output off") {
  Overheard bench(k2450, {{":SYST:ERR?\n", "0,\"No error;0;0 0\"\n"}});
  bench.cycler().connect();
  const CyclerReading reading = bench.cycler().read();
  CHECK_FALSE(reading.output_on);
  CHECK_FALSE(known(reading.voltage_v));
  CHECK(reading.current_a == 0);
  CHECK(reading.alarm.empty());
  CHECK_FALSE(bench.cycler().info().reads_voltage_when_off);
  for (const std::string& line : bench.peer->heard()) {
    CHECK(line.ends_with("?\n"));
    CHECK_FALSE(line.starts_with(":READ"));
  }
}

TEST_CASE("Keithley: another model, serial number or command set is refused") {
  const std::string identity = "KEITHLEY INSTRUMENTS,MODEL 2460,04516939,1.7.7b\n";
  CHECK_THROWS_WITH(Overheard(k2450, {{"*IDN?\n", identity}}).cycler().connect(), Says("not a Keithley 2450"));
  CHECK_THROWS_WITH(Overheard(k2460 + R"(, "serial": "1")", {{"*IDN?\n", identity}}).cycler().connect(),
                    Says("04516939, not 1"));
  const std::string language = GENERATE("TSP", "SCPI2400");
  CHECK_THROWS_WITH(Overheard(k2450, {{"*LANG?\n", language + "\n"}}).cycler().connect(), Says("speaks " + language));
}

TEST_CASE("Keithley: the maker's example discharges to 0.9 V with a limit of 2.5 A") {
  Overheard bench(k2460);
  bench.armed().apply({Mode::current, -2.5, 0.9, 4.2, 3, 3});
  for (const char* line : {":SOUR:FUNC VOLT\n", ":SOUR:VOLT 0.9\n", ":SOUR:VOLT:ILIM 2.5\n", ":SENS:FUNC \"CURR\"\n",
                           ":SENS:CURR:RSEN ON\n", ":SENS:VOLT:RSEN ON\n", ":SOUR:VOLT:READ:BACK ON\n",
                           ":ROUT:TERM FRON\n", ":OUTP ON\n"}) {
    INFO(line);
    CHECK(bench.peer->has_heard(line));
  }
  CHECK(bench.current_a() == Approx(-2.5));
}

TEST_CASE("Keithley: which value of a reading is volts follows the source function") {
  Overheard bench(k2450);
  Cycler& keithley = bench.armed();
  keithley.apply(within(Mode::current, 0.5));
  bench.peer->change(kRead, "3.700000E+00,5.000000E-01\n");
  CHECK(keithley.read().voltage_v == 3.7);
  CHECK(keithley.read().current_a == 0.5);
  keithley.apply(within(Mode::current, 0));
  bench.peer->change(kRead, "1.000000E-09,3.600000E+00\n");
  CHECK(keithley.read().voltage_v == 3.6);
  bench.peer->change(kRead, "1.000000E-09,9.9E+37\n");
  CHECK_FALSE(known(keithley.read().voltage_v));
}

TEST_CASE("Keithley: a rest is a source of 0 A, and sampling it only asks") {
  Overheard bench(k2450);
  Cycler& keithley = bench.armed();
  keithley.apply(within(Mode::current, 0));
  CHECK(bench.peer->has_heard(":SOUR:CURR:VLIM 21\n"));
  CHECK_FALSE(bench.peer->has_heard(":SOUR:FUNC VOLT\n"));
  const size_t before = bench.peer->heard().size();
  const CyclerReading reading = keithley.read();
  CHECK(reading.output_on);
  CHECK(reading.current_a == 0);
  CHECK(reading.voltage_v > 3.4);
  const std::vector<std::string> heard = bench.peer->heard();
  for (size_t i = before; i < heard.size(); ++i) CHECK((heard[i] == kRead || heard[i].ends_with("?\n")));
}

TEST_CASE("Keithley: after a reboot the factory's off counts as on, until it is cured") {
  Emulated bench("{" + k2450 + R"(, "address": "192.0.2.10"})");
  Cycler& keithley = *bench.device->cycler(bench.binding);
  bench.server.reboot(Emulated::kName);
  keithley.connect();
  CHECK(keithley.read().output_on);
  CHECK(bench.truth().cell->state().current_a < 0);
  keithley.switch_off();
  CHECK_FALSE(keithley.read().output_on);
  CHECK_FALSE(bench.truth().set_point.on());
}

TEST_CASE("Keithley: both off states are set before the output goes off, and are verified") {
  Overheard bench(k2450, {{":OUTP:VOLT:SMOD?\n", "NORM\n"}});
  bench.cycler().connect();
  CHECK_THROWS_WITH(bench.cycler().switch_off(), Says("drains the cell"));
  const std::vector<std::string> heard = bench.peer->heard();
  const auto off = std::ranges::find(heard, ":OUTP OFF\n");
  REQUIRE(off != heard.end());
  CHECK(std::ranges::find(heard, ":OUTP:CURR:SMOD HIMP\n") < off);
  CHECK(std::ranges::find(heard, ":OUTP:VOLT:SMOD HIMP\n") < off);
}

TEST_CASE("Keithley: a cell beyond the bound is left alone, not pulled back to it") {
  Overheard bench(k2450);
  Cycler& keithley = bench.armed();
  keithley.apply(GENERATE(SetPoint{Mode::current, 0.5, 2.5, 3.2, 1, 1}, SetPoint{Mode::current, -0.5, 4.1, 4.2, 1, 1}));
  CHECK(keithley.read().output_on);
  CHECK(bench.current_a() == 0);
  CHECK_FALSE(bench.peer->has_heard(":SOUR:FUNC VOLT\n"));
}

TEST_CASE("Keithley: a held voltage has the current bound of its direction") {
  Overheard bench(k2450);
  Cycler& keithley = bench.armed();
  keithley.apply({Mode::voltage, 4.2, 2.5, 4.2, 0.2, 0.9});
  CHECK(bench.current_a() == Approx(0.2));
  CHECK_FALSE(bench.peer->has_heard(":SOUR:VOLT:ILIM 0.9\n"));
  keithley.apply({Mode::voltage, 3, 2.5, 4.2, 0.2, 0.9});
  CHECK(bench.current_a() == Approx(-0.9));
}

TEST_CASE("Keithley: an output that has dropped is not brought back") {
  Overheard bench(k2450);
  Cycler& keithley = bench.armed();
  keithley.apply(within(Mode::current, 0.5));
  bench.peer->change(":OUTP?\n", "0\n");
  CHECK_FALSE(keithley.read().output_on);
  CHECK_THROWS_WITH(keithley.apply(within(Mode::current, 0)), Says("off by itself"));
}

TEST_CASE("Keithley: the envelope is kept, and the 2460's must be given") {
  Overheard bench(k2450);
  CHECK_THROWS_WITH(bench.armed().apply({Mode::current, 2, 2.5, 4.2, 3, 3}), Says("rated 1.05 A"));
  CHECK_FALSE(bench.peer->has_heard(":OUTP ON\n"));
  CHECK_THAT(complaint_about(R"("driver": "keithley-2460", "max_voltage_v": 7)"), Says("max_current_a"));
}

}  // namespace
}  // namespace cellbench
