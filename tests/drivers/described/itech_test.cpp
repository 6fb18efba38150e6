#include <algorithm>

#include "core/text.h"
#include "tests/drivers/chambers/both_ends.h"

namespace cellbench {
namespace {

const std::string kItech =
    R"("driver": "itech-it6000c", "max_voltage_v": 800, "max_current_a": 225, "max_power_w": 54000)";
const Limits kLimits{
    .min_voltage_v = 2.4, .max_voltage_v = 4.25, .max_charge_a = 3, .max_discharge_a = 5, .max_power_w = 20};
using Lines = std::vector<std::string>;

/// Gives back whatever was set, and knows nothing of the instrument.
class Parrot final : public Responder {
 public:
  size_t request_length(std::string_view pending) override { return pending.find('\n') + 1; }
  std::string answer(std::string_view line) override {
    if (line.ends_with("?\n"))
      return held_.try_emplace(std::string(line.substr(0, line.size() - 2)), "0\n").first->second;
    if (const size_t space = line.find(' '); space != std::string_view::npos) {
      held_[std::string(line.substr(0, space))] = line.substr(space + 1);
    }
    return {};
  }

 private:
  std::map<std::string, std::string> held_;
};

struct ScriptedItech {
  ScriptedItech() { cycler.connect(); }

  /// What has been sent since the last call, without the queries.
  Lines new_commands() {
    Lines commands;
    for (const Lines heard = bench.peer.heard(); seen < heard.size(); ++seen) {
      if (!heard[seen].ends_with("?\n")) commands.emplace_back(trim(heard[seen]));
    }
    return commands;
  }

  Parrot parrot;
  DriverOnScript bench{kItech,
                       {{"*IDN?\n", "ITECH Electronics,IT6054C-800-225,8021,000.006.101,640.R,132.R\n"},
                        {"MEAS:VOLT?\n", "11.9241\n"},
                        {"MEAS:CURR?\n", "-1.99969\n"},
                        {"SYST:ERR?\n", "0,\"No error\"\n"}},
                       &parrot};
  Cycler& cycler = *bench.device->cycler({});
  size_t seen = 0;
};

TEST_CASE_METHOD(ScriptedItech, "the ITECH driver reads the literal replies, 20 ms apart, and sends nothing",
                 "[itech]") {
  const CyclerInfo info = cycler.info();
  CHECK(std::tuple(info.model, info.serial, info.max_voltage_v) == std::tuple("IT6054C-800-225", "8021", 800));
  CHECK(info.watchdog == Watchdog::armed);
  const CyclerReading reading = cycler.read();
  CHECK(std::tuple(reading.voltage_v, reading.current_a, reading.output_on) == std::tuple(11.9241, -1.99969, false));
  CHECK(bench.peer.heard() == Lines{"*IDN?\n", "MEAS:VOLT?\n", "MEAS:CURR?\n", "OUTP?\n", "STAT:QUES:COND?\n"});
  CHECK(bench.clock.monotonic_s() == Approx(4 * 0.02));
  bench.peer.change("STAT:QUES:COND?\n", "1092\n");
  CHECK(cycler.read().alarm == "overcurrent, overtemperature, reversed polarity");
  bench.peer.change("*IDN?\n", "RIGOL TECHNOLOGIES,DP832,DP8C194205678,00.01.14\n");
  CHECK_THROWS_WITH(cycler.connect(), Says("is no ITECH IT6000C"));
  CHECK(driver_of(parse_document("{" + kItech + "}", "entry")).experimental);
}

TEST_CASE_METHOD(ScriptedItech, "the ITECH driver sets protections, priority, limits and output in that order",
                 "[itech]") {
  cycler.arm(kLimits, 10);
  CHECK(new_commands() == Lines{"SYST:REM", "FUNC:MODE FIX", "VOLT:PROT 4.25", "VOLT:PROT:STAT ON", "VOLT:UND:PROT 2.4",
                                "VOLT:UND:PROT:STAT ON", "CURR:PROT 5", "CURR:PROT:STAT ON", "POW:PROT 20",
                                "POW:PROT:STAT ON", "OUTP:PROT:WDOG:DEL 10", "OUTP:PROT:WDOG:STAT ON",
                                "OUTP:PROT:CLE"});
  cycler.apply({Mode::current, -2, 2.5, 4.2, 2, 4});
  CHECK(new_commands() ==
        Lines{"FUNC CURR", "VOLT:LIM 4.2", "VOLT:LIM:NEG 2.5", "POW:LIM 20", "POW:LIM:NEG -20", "CURR -2", "OUTP ON"});
  cycler.apply({Mode::current, 1.5, 2.5, 4.2, 2, 4});
  CHECK(new_commands() == Lines{"CURR 1.5"});
  cycler.apply({Mode::voltage, 4.1, 2.5, 4.2, 2, 4});
  CHECK(new_commands() == Lines{"SYST:REM", "OUTP OFF", "FUNC VOLT", "CURR:LIM 2", "CURR:LIM:NEG -4", "POW:LIM 20",
                                "POW:LIM:NEG -20", "VOLT 4.1", "OUTP ON"});
  bench.peer.change("OUTP?\n", "1\n");
  CHECK_THROWS_WITH(cycler.switch_off(), Says("is not off"));
}

TEST_CASE_METHOD(ScriptedItech, "an ITECH stays off unless all was taken", "[itech]") {
  cycler.arm(kLimits, 10);
  SetPoint charge{Mode::current, 1, 2.5, 4.2, 300, 4};
  std::string complaint;
  SECTION("a bound that it does not hold") {
    bench.peer.change("VOLT:LIM?\n", "800\n");
    complaint = "\"upper_voltage\" is 800, not 4.2";
  }
  SECTION("an error in its queue") {
    bench.peer.change("SYST:ERR?\n", "-222,\"Data out of range\"\n");
    complaint = "Data out of range";
  }
  SECTION("a current beyond its rating") {
    charge.value = 226;
    complaint = "is rated -225 to 225 A";
  }
  CHECK_THROWS_WITH(cycler.apply(charge), Says(complaint));
  CHECK_FALSE(bench.peer.has_heard("OUTP ON\n"));
}

TEST_CASE("the ITECH emulator has the traps of the real one", "[itech]") {
  ClientOfEmulator bench(kItech);
  CHECK(bench.ask_line("*IDN?\n") == "ITECH Electronics,IT6054C-800-225,EMULATED,000.006.101,640.R,132.R\n");
  CHECK(bench.ask_line("OUTP:PROT:WDOG:DEL?\n") == "30\n");
  CHECK(bench.ask_line("SYST:ERR?\n") == "0,\"No error\"\n");
  CHECK_THAT(bench.ask_line("FUNC VOLT\nVOLT:LIM 4.2\nSYST:ERR?\n"), Says("-221"));
  CHECK(bench.ask_line("FUNC CURR\nVOLT:LIM 4.2\nVOLT:LIM?\n") == "4.2\n");
  CHECK(bench.ask_line("FUNC VOLT\nFUNC CURR\nVOLT:LIM?\n") == "0\n");
  CHECK(bench.ask_line("VOLT:LIM 4.2\nVOLT:LIM:NEG 2.5\nCURR -2\nOUTP ON\nMEAS:CURR?\n") == "-2\n");
}

TEST_CASE("an emulated ITECH switches itself off", "[itech]") {
  ClientOfEmulator bench(kItech);
  Cycler& cycler = *bench.device->cycler({});
  cycler.connect();
  cycler.arm(kLimits, 10);
  SECTION("when the host falls silent, and is not switched back on unarmed") {
    cycler.apply({Mode::current, 1, 2.5, 4.2, 2, 4});
    for (int i = 0; i < 3; ++i) {
      bench.pass(8);
      CHECK(cycler.read().output_on);
    }
    bench.pass(11);
    CHECK_FALSE(cycler.read().output_on);
    CHECK_THROWS_WITH(cycler.apply({Mode::current, 0.5, 2.5, 4.2, 2, 4}), Says("has switched off by itself"));
  }
  SECTION("on overvoltage, until it is armed again") {
    cycler.arm({.max_voltage_v = bench.truth().cell.value().state().voltage_v + 0.2}, 10'000);
    cycler.apply({Mode::current, 2, 2.5, 4.2, 2, 4});
    bench.pass(3000);
    CHECK(cycler.read().alarm == "overvoltage");
    cycler.arm(kLimits, 10);
    CHECK(cycler.read().alarm.empty());
  }
  CHECK_FALSE(bench.truth().set_point.on());
}

}  // namespace
}  // namespace cellbench
