#include "tests/drivers/chambers/rtu.h"

namespace cellbench {
namespace {

const std::string kF4 = R"("driver": "watlow-f4", "power_output": 2)";
const std::string kF4ReadAir = from_hex("01 03 00 64 00 01 C5 D5");
const std::string kF4SetMinus20 = from_hex("01 06 01 2C FF 38 09 DD");

const std::string kMb1 = R"("driver": "binder-mb1", "min_c": -40, "max_c": 180)";
const std::string kMb1ReadAir = from_hex("01 03 11 A9 00 02 11 17");
const std::string kMb1Write25 = from_hex("01 10 15 81 00 02 04 00 00 41 C8 F9 55");
const std::string kMb1Written = from_hex("01 10 15 81 00 02 15 EC");
const std::string kMb1Manual = from_hex("01 06 1A 22 08 00 29 18");
const std::string kIs25 = from_hex("01 03 04 00 00 41 C8 CB F5");

const std::string kMb2 = R"("driver": "binder-mb2", "min_c": -40, "max_c": 180)";
const std::string kMb2ReadAir = from_hex("01 03 10 04 00 02 81 0A");
const std::string kMb2Write25 = from_hex("01 10 11 4C 00 02 04 00 00 41 C8 06 5C");

TEST_CASE("the F4 driver sends the literal frames, and reads -0.1 as -0.1", "[described]") {
  DriverOnScript bench(kF4, {{rtu("03 02 5E 00 01"), rtu("03 02 00 01")},
                             {rtu("03 03 85 00 01"), rtu("03 02 00 01")},
                             {rtu("03 00 C8 00 01"), rtu("03 02 00 00")},
                             {rtu("03 02 5A 00 01"), rtu("03 02 FE 70")},
                             {rtu("03 02 5B 00 01"), rtu("03 02 03 E8")},
                             {rtu("03 07 DA 00 01"), rtu("03 02 00 00")},
                             {rtu("03 01 2C 00 01"), rtu("03 02 00 FA")},
                             {kF4ReadAir, rtu("03 02 FF FF")},
                             {kF4SetMinus20, kF4SetMinus20}});
  bench.chamber().connect();
  CHECK(bench.chamber().info().min_c == Approx(-40));
  CHECK(bench.chamber().read().air_c == Approx(-0.1));
  for (const std::string& frame : bench.peer.heard()) CHECK(frame[1] == 3);
  // The script goes on saying 25, so the chamber is not started.
  CHECK_THROWS_WITH(bench.chamber().set_temperature(-20), Says("\"set_point\" is 25, not -20"));
  CHECK(bench.peer.has_heard(kF4SetMinus20));
  bench.peer.change(rtu("03 03 85 00 01"), rtu("03 02 00 0F"));
  CHECK_THROWS_WITH(bench.chamber().connect(), Says("is no Watlow F4: \"temperature_unit\" is 15"));
}

TEST_CASE("the F4 emulator takes the literal frames", "[described]") {
  ClientOfEmulator bench(kF4);
  bench.set_air(-0.1);
  CHECK(ask_rtu(bench, kF4ReadAir) == rtu("03 02 FF FF"));
  CHECK(ask_rtu(bench, kF4SetMinus20) == kF4SetMinus20);
  CHECK_FALSE(known(bench.air_set_point_c()));
  write_rtu(bench, "07 DA 00 01");
  CHECK(bench.air_set_point_c() == Approx(-20));
}

TEST_CASE("an F4 follows a change of unit and of decimals at its panel", "[described]") {
  ClientOfEmulator bench(kF4);
  bench.chamber().connect();
  write_rtu(bench, "03 85 00 00");
  bench.chamber().set_temperature(-20);
  CHECK(ask_rtu(bench, rtu("03 01 2C 00 01")) == rtu("03 02 FF D8"));  // -4.0 °F
  bench.pass(7200);
  CHECK(bench.chamber().read().air_c == Approx(-20).margin(0.03));
  write_rtu(bench, "02 5E 00 00");
  bench.chamber().set_temperature(25);
  CHECK(ask_rtu(bench, rtu("03 01 2C 00 01")) == rtu("03 02 00 4D"));  // 77 °F
  CHECK_THROWS_WITH(bench.chamber().set_temperature(23), Says("the nearest is 22.78 °C"));
  CHECK(bench.air_set_point_c() == Approx(25));
}

TEST_CASE("an F4's own profile blocks a set point, and switching off ends it", "[described]") {
  ClientOfEmulator bench(kF4);
  bench.chamber().connect();
  write_rtu(bench, "00 C8 00 02");
  CHECK_THROWS_WITH(bench.chamber().set_temperature(30), Says("running a profile"));
  bench.chamber().switch_off();
  CHECK(ask_rtu(bench, rtu("03 00 C8 00 01")) == rtu("03 02 00 00"));
  CHECK_THROWS_WITH(ClientOfEmulator(R"("driver": "watlow-f4")"), Says("the F4 has no other off"));
}

TEST_CASE("the MB1 driver writes both set points, then selects manual mode", "[described]") {
  const std::string other_write = rtu("10 15 6F 00 02 04 00 00 41 C8");
  DriverOnScript bench(kMb1, {{kMb1ReadAir, kIs25},
                              {rtu("03 10 77 00 02"), kIs25},
                              {rtu("03 1A 22 00 01"), rtu("03 02 10 00")},
                              {rtu("03 12 3D 00 01"), rtu("03 02 00 00")},
                              {kMb1Write25, kMb1Written},
                              {other_write, rtu("10 15 6F 00 02")},
                              {kMb1Manual, kMb1Manual}});
  bench.chamber().connect();
  CHECK(bench.chamber().read().air_c == 25);
  CHECK_THROWS_WITH(bench.chamber().set_temperature(25), Says("\"mode\" is 4096, not 2048"));
  std::vector<std::string> writes = bench.peer.heard();
  std::erase_if(writes, [](const std::string& frame) { return frame[1] == 3; });
  CHECK(writes == std::vector{kMb1Write25, other_write, kMb1Manual});

  const auto set_25 = [&] { bench.chamber().set_temperature(25); };
  bench.peer.change(kMb1Write25, rtu("90 04"));
  CHECK(failure_of(set_25) == DeviceError::Kind::not_ready);
  for (const char* refusal : {"90 03", "90 05", "90 08"}) {
    bench.peer.change(kMb1Write25, rtu(refusal));
    CHECK(failure_of(set_25) == DeviceError::Kind::refused);
  }
}

TEST_CASE("the MB2 driver sends the literal frames, and leaves the humidity bit alone", "[described]") {
  DriverOnScript bench(kMb2, {{kMb2ReadAir, kIs25},
                              {rtu("03 10 B2 00 02"), kIs25},
                              {rtu("03 11 58 00 01"), rtu("03 02 00 01")},
                              {rtu("06 11 58 00 03"), rtu("06 11 58 00 03")},
                              {kMb2Write25, rtu("10 11 4C 00 02")}});
  bench.chamber().connect();
  CHECK(bench.chamber().read().air_c == 25);
  bench.chamber().set_temperature(25);
  CHECK(bench.peer.has_heard(kMb2Write25));
  CHECK_THROWS_WITH(bench.chamber().switch_off(), Says("is not off"));
  CHECK(bench.peer.has_heard(rtu("06 11 58 00 03")));
}

TEST_CASE("the Binder emulators take the literal frames, from one client at a time", "[described]") {
  ClientOfEmulator mb1(kMb1);
  mb1.set_air(25);
  CHECK(ask_rtu(mb1, kMb1ReadAir) == kIs25);
  CHECK(ask_rtu(mb1, kMb1Write25) == kMb1Written);
  CHECK(ask_rtu(mb1, kMb1Manual) == kMb1Manual);
  CHECK(mb1.air_set_point_c() == 25);
  CHECK(ask_rtu(mb1, rtu("10 10 77 00 02 04 00 00 41 C8")) == rtu("90 02"));
  CHECK(failure_of([&] { mb1.chamber().connect(); }) == DeviceError::Kind::link_lost);
  mb1.stream.close();
  mb1.chamber().connect();
  REQUIRE(mb1.server.set_alarm(Emulated::kName, true));
  CHECK(mb1.chamber().read().alarm == "alarm: TEMP ALARM");

  ClientOfEmulator mb2(kMb2);
  mb2.set_air(25);
  CHECK(ask_rtu(mb2, kMb2ReadAir) == kIs25);
  CHECK(ask_rtu(mb2, kMb2Write25) == rtu("10 11 4C 00 02"));
  CHECK(ask_rtu(mb2, rtu("03 10 B2 00 02")) == kIs25);
  CHECK_FALSE(known(mb2.air_set_point_c()));
}

TEST_CASE("a relay board closes one way at a time, from its first coil", "[described]") {
  ClientOfEmulator bench(R"("driver": "modbus-relay", "framing": "rtu", "ways": 3, "first_coil": 16)", "2");
  const auto way = [&](const char* port) { return bench.device->relay({.port = port}); };
  CHECK(way("0") == nullptr);
  CHECK(way("4") == nullptr);
  way("2")->set_closed(true);
  CHECK_THROWS_WITH(way("3")->set_closed(true), Says("has way 2 closed"));
  CHECK(ask_rtu(bench, rtu("01 00 10 00 03")) == rtu("01 01 02"));
  way("2")->set_closed(false);
  way("3")->set_closed(true);
  CHECK(ask_rtu(bench, rtu("01 00 10 00 03")) == rtu("01 01 04"));
}

TEST_CASE("a relay that does not open is reported", "[described]") {
  DriverOnScript bench(R"("driver": "modbus-relay", "framing": "rtu", "ways": 1)",
                       {{rtu("01 00 00 00 01"), rtu("01 01 01")}, {rtu("05 00 00 00 00"), rtu("05 00 00 00 00")}});
  CHECK_THROWS_WITH(bench.device->relay({.port = "1"})->set_closed(false), Says("\"coil.1\" is 1, not 0"));
}

}  // namespace
}  // namespace cellbench
