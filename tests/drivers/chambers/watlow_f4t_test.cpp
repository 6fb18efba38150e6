#include "tests/drivers/chambers/rtu.h"

namespace cellbench {
namespace {

const std::string kOverRtu = R"("driver": "watlow-f4t", "framing": "rtu", "power_event": 1)";
const std::string kWrite25 = rtu("10 0A DE 00 02 04 00 00 41 C8");

TEST_CASE("an F4T on RTU is asked for its serial interface's unit, and gets 25.0 low word first", "[f4t]") {
  std::string part_number = "03 1E 00 46 00 34 00 54";
  for (int i = 0; i < 12; ++i) part_number += " 00 20";
  DriverOnScript bench(kOverRtu, {{rtu("03 00 10 00 0F"), rtu(part_number)},
                                  {rtu("03 37 00 00 01"), rtu("03 02 00 0F")},
                                  {rtu("03 0A D6 00 02"), rtu("03 04 00 00 C2 20")},
                                  {rtu("03 0A D8 00 02"), rtu("03 04 00 00 42 C8")},
                                  {rtu("03 40 B8 00 01"), rtu("03 02 00 3E")},
                                  {rtu("03 0A DE 00 02"), rtu("03 04 00 00 41 A0")},
                                  {kWrite25, rtu("10 0A DE 00 02")}});
  bench.chamber().connect();
  CHECK(bench.chamber().info().model == "F4T");
  CHECK(bench.chamber().info().min_c == -40);
  CHECK(bench.clock.monotonic_s() >= Approx(3 * 0.03));
  // The script goes on saying 20, so the chamber is not started.
  CHECK_THROWS_WITH(bench.chamber().set_temperature(25), Says("holds 20 °C after 25 °C"));
  CHECK(bench.peer.has_heard(kWrite25));
}

TEST_CASE("the F4T emulator takes the literal set point, and runs only with its event on", "[f4t]") {
  ClientOfEmulator bench(kOverRtu);
  CHECK(ask_rtu(bench, kWrite25) == rtu("10 0A DE 00 02"));
  CHECK(ask_rtu(bench, rtu("03 0A FA 00 02")) == rtu("03 04 00 00 41 C8"));
  write_rtu(bench, "0A AA 00 0A");
  CHECK_FALSE(known(bench.air_set_point_c()));
  write_rtu(bench, "40 D2 00 3F");
  CHECK(bench.air_set_point_c() == 25);
  // Ethernet and the display keep units of their own.
  CHECK(ask_rtu(bench, rtu("03 1A 4A 00 01")) == rtu("03 02 00 1E"));
  CHECK(ask_rtu(bench, rtu("03 05 30 00 01")) == rtu("03 02 00 1E"));
}

TEST_CASE("an F4T that is switched to Fahrenheit while connected goes on working below zero", "[f4t]") {
  ClientOfEmulator bench(kOverRtu);
  bench.chamber().connect();
  write_rtu(bench, "37 00 00 1E");
  bench.chamber().set_temperature(-10);
  CHECK(ask_rtu(bench, rtu("03 0A DE 00 02")) == rtu("03 04 00 00 41 60"));  // 14.0
  bench.pass(7200);
  CHECK(bench.chamber().read().air_c == Approx(-10).margin(0.01));
}

TEST_CASE("an F4T behind a Modbus TCP gateway is read in its serial interface's unit", "[f4t]") {
  ClientOfEmulator bench(R"("driver": "watlow-f4t", "interface": "serial")");
  const auto eleven_bytes = [](std::string_view) { return size_t{11}; };
  CHECK(bench.ask(from_hex("00 01 00 00 00 06 01 03 1A 4A 00 01"), eleven_bytes) ==
        from_hex("00 01 00 00 00 05 01 03 02 00 1E"));
  bench.chamber().connect();
  CHECK(bench.chamber().read().air_c == Approx(kSimRoomC));
  CHECK_THROWS_WITH(ClientOfEmulator(kOverRtu + R"(, "interface": "ethernet")"), Says("only the serial interface"));
}

TEST_CASE("an F4T's own profile blocks a set point, and switching off ends it", "[f4t]") {
  ClientOfEmulator bench(kOverRtu);
  bench.chamber().connect();
  write_rtu(bench, "40 B8 00 95");
  CHECK_THROWS_WITH(bench.chamber().set_temperature(30), Says("running a profile"));
  bench.chamber().switch_off();
  bench.chamber().set_temperature(30);
  CHECK(bench.air_set_point_c() == 30);
  CHECK_THROWS_WITH(bench.chamber().set_temperature(200), Says("takes -70 to 180 °C"));
}

}  // namespace
}  // namespace cellbench
