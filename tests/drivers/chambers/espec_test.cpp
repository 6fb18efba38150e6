#include "drivers/chambers/chamber_replies.h"
#include "tests/drivers/chambers/both_ends.h"

namespace cellbench {
namespace {

const std::string kEspec = R"("driver": "espec")";
const ScriptedPeer::Script kScript = {
    {"TYPE?\r\n", "T,T,S2,160.0\r\n"},          {"TEMP?\r\n", "26.4,0.0,140.0,-50.0\r\n"},
    {"MON?\r\n", "23.0,50,CONSTANT,0\r\n"},     {"MODE?\r\n", "CONSTANT\r\n"},
    {"TEMP, S25.0\r\n", "OK:TEMP, S25.0\r\n"},  {"MODE,CONSTANT\r\n", "OK:MODE,CONSTANT\r\n"},
    {"MODE,STANDBY\r\n", "OK:MODE,STANDBY\r\n"}};

TEST_CASE("the Espec driver reads the literal replies, and connects with queries only", "[espec]") {
  DriverOnScript bench(kEspec, kScript);
  bench.chamber().connect();
  CHECK(bench.peer.heard() == std::vector<std::string>{"TYPE?\r\n", "TEMP?\r\n"});
  const ChamberInfo info = bench.chamber().info();
  CHECK(std::tuple(info.model, info.min_c, info.max_c) == std::tuple("Espec S2", -50, 140));
  const ChamberReading reading = bench.chamber().read();
  CHECK(std::tuple(reading.air_c, reading.set_point_c, reading.alarm) == std::tuple(23, 0, ""));

  for (const char* without_humidity : {"-0.1,,STANDBY,2\r\n", "-0.1,STANDBY,2\r\n"}) {
    bench.peer.change("MON?\r\n", without_humidity);
    bench.peer.change("ALARM?\r\n", "2,1,7\r\n");
    const ChamberReading cold = bench.chamber().read();
    CHECK(std::tuple(cold.air_c, known(cold.set_point_c), cold.alarm) == std::tuple(-0.1, false, "alarm 1, 7"));
  }
}

TEST_CASE("the Espec driver keeps its pauses, and believes only a read-back", "[espec]") {
  DriverOnScript bench(kEspec, kScript);
  bench.chamber().connect();
  CHECK_THROWS_WITH(bench.chamber().set_temperature(25), Says("holds 0 °C after 25 °C"));
  CHECK(bench.peer.has_heard("TEMP, S25.0\r\n"));
  // Four queries and a setting came before the last request.
  CHECK(bench.clock.monotonic_s() == Approx(4 * 0.2 + 0.5));
  CHECK_THROWS_WITH(bench.chamber().switch_off(), Says("does not stop"));
  bench.peer.change("MODE?\r\n", "STANDBY\r\n");
  CHECK_THROWS_WITH(bench.chamber().set_temperature(0), Says("does not start"));
}

TEST_CASE("the Espec driver tells refusals from delays and from nonsense", "[espec]") {
  DriverOnScript bench(kEspec, kScript);
  bench.chamber().connect();
  const auto set_25 = [&] { bench.chamber().set_temperature(25); };
  CHECK_THROWS_WITH(bench.chamber().set_temperature(-60), Says("takes -50 to 140 °C"));
  for (const std::string reason :
       {"CMD ERR", "PARA ERR", "DATA OUT OF RANGE", "PROTECT ON", "INVALID REQ", "CONT NOT READY-1"}) {
    bench.peer.change("TEMP, S25.0\r\n", "NA:" + reason + "\r\n");
    CHECK_THROWS_WITH(set_25(), Says(reason));
    CHECK(failure_of(set_25) == DeviceError::Kind::refused);
  }
  bench.peer.change("TEMP, S25.0\r\n", "NA:CHB NOT READY\r\n");
  CHECK(failure_of(set_25) == DeviceError::Kind::not_ready);
  bench.peer.change("TEMP, S25.0\r\n", "OK:MODE,CONSTANT\r\n");
  CHECK(failure_of(set_25) == DeviceError::Kind::link_lost);
  bench.chamber().connect();
  bench.peer.change("MODE?\r\n", "RUN\r\n");
  CHECK_THROWS_WITH(set_25(), Says("program of its own"));
}

TEST_CASE("one Espec reply does not pass for another", "[espec]") {
  CHECK(espec::parse_type("T,S2,160.0").value().top_c == 160);
  CHECK_FALSE(espec::parse_type("26.4,0.0,140.0,-50.0"));
  CHECK_FALSE(espec::parse_monitor("26.4,0.0,140.0,50"));
  CHECK_FALSE(espec::parse_temperatures("23.0,50,CONSTANT,0"));
  CHECK_FALSE(espec::parse_mode("OK:MODE,STANDBY"));
  CHECK_FALSE(espec::parse_alarms("2,1"));
}

TEST_CASE("the Espec emulator gives the literal replies", "[espec]") {
  ClientOfEmulator bench(kEspec);
  const auto ask = [&](const std::string& line) { return bench.ask_line(line + "\r\n"); };
  const auto obeys = [&](const std::string& line) { return ask(line) == "OK:" + line + "\r\n"; };
  CHECK(ask("TYPE?") == "T,T,S2,160.0\r\n");
  CHECK(obeys("MODE,CONSTANT"));
  CHECK(ask("MON?") == "23.0,50,CONSTANT,0\r\n");
  CHECK(obeys("TEMP,S0.0"));
  bench.set_air(26.4);
  CHECK(ask("TEMP?") == "26.4,0.0,140.0,-50.0\r\n");
  for (const char* line : {"TEMP, S25.0", "TEMP, S25.0 H60.0 L-10.0", "HUMI, S50", "HUMI, SOFF"}) CHECK(obeys(line));
  CHECK(bench.air_set_point_c() == 25);
  CHECK(ask("HUMI?") == "50,OFF,100,0\r\n");
  CHECK(ask("TEMP, S-20.0") == "NA:DATA OUT OF RANGE\r\n");
  CHECK(ask("TEMP, X1") == "NA:PARA ERR\r\n");
  CHECK(ask("HELLO") == "NA:CMD ERR\r\n");
  CHECK(ask("ALARM?") == "0\r\n");
  CHECK(obeys("MODE,STANDBY"));
  CHECK(obeys("MODE,OFF"));
  CHECK(ask("MODE?") == "OFF\r\n");
  CHECK_FALSE(known(bench.air_set_point_c()));
}

TEST_CASE("an Espec on RS-485 has its address before each command", "[espec]") {
  DriverOnScript bench(kEspec + R"(, "unit": 3)",
                       {{"3,TYPE?\r\n", "T,S2,100.0\r\n"}, {"3,TEMP?\r\n", "26.4,0.0,140.0,-50.0\r\n"}});
  bench.chamber().connect();
  CHECK(bench.chamber().info().max_c == 100);
}

}  // namespace
}  // namespace cellbench
