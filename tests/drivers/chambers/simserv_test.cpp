#include <algorithm>

#include "tests/drivers/chambers/both_ends.h"

namespace cellbench {
namespace {

const std::string kWeiss = R"("driver": "weiss-simserv")";
const std::string kAskAir = from_hex("31 31 30 30 34 B6 31 B6 31 0D");
const std::string kAirIs25 = from_hex("31 B6 32 35 2E 30 0D 0A");

/// With "|" for the separator.
std::string request(std::string text) {
  std::ranges::replace(text, '|', '\xB6');
  return text + "\r";
}

std::string reply(const std::string& text) { return request(text) + "\n"; }

ScriptedPeer::Script script() {
  return {{kAskAir, kAirIs25},
          {request("99997|1|1"), reply("1|LabEvent T/210/70/5")},
          {request("11023|1|1"), reply("-5")},
          {request("11007|1|1"), reply("1|-72.0")},
          {request("11009|1|1"), reply("1|182.0")},
          {request("10012|1"), reply("1|1")},
          {request("11002|1|1"), reply("1|-20.5")},
          {request("11001|1|1|25.0"), reply("1")},
          {request("14001|1|1|1"), reply("1")},
          {request("14001|1|1|0"), reply("1")}};
}

TEST_CASE("the SimServ driver reads the literal frames, and the status as bits", "[simserv]") {
  DriverOnScript bench(kWeiss + R"(, "max_c": 80)", script());
  bench.chamber().connect();
  const ChamberInfo info = bench.chamber().info();
  CHECK(std::tuple(info.model, info.min_c, info.max_c) == std::tuple("LabEvent T/210/70/5", -72, 80));
  CHECK(bench.chamber().read().air_c == 25);
  CHECK_FALSE(known(bench.chamber().read().set_point_c));
  bench.peer.change(request("10012|1"), reply("1|7"));
  CHECK(bench.chamber().read().set_point_c == -20.5);
  CHECK(bench.chamber().read().alarm.empty());
  bench.peer.change(request("10012|1"), reply("1|11"));
  CHECK_FALSE(bench.chamber().read().alarm.empty());
  bench.peer.change(kAskAir, reply("-8"));
  CHECK_THROWS_WITH(bench.chamber().read(), Says("data not readable"));
}

TEST_CASE("the SimServ driver sends the literal commands, and believes only a read-back", "[simserv]") {
  DriverOnScript bench(kWeiss, script());
  bench.chamber().connect();
  CHECK_THROWS_WITH(bench.chamber().set_temperature(25), Says("holds -20.5 °C after 25 °C"));
  CHECK(bench.peer.has_heard(request("11001|1|1|25.0")));
  CHECK_FALSE(bench.peer.has_heard(request("14001|1|1|1")));
  CHECK_THROWS_WITH(bench.chamber().set_temperature(-20.5), Says("does not start"));
  CHECK(bench.peer.has_heard(request("14001|1|1|1")));
  bench.peer.change(request("10012|1"), reply("1|3"));
  CHECK_THROWS_WITH(bench.chamber().switch_off(), Says("does not stop"));
  CHECK(bench.peer.has_heard(request("14001|1|1|0")));
}

TEST_CASE("a SimServ chamber in Fahrenheit, or without a range, is refused", "[simserv]") {
  DriverOnScript bench(kWeiss, script());
  bench.peer.change(request("11007|1|1"), reply("-5"));
  CHECK_THROWS_WITH(bench.chamber().connect(), Says("\"min_c\""));
  bench.peer.change(request("11023|1|1"), reply("1|\260F"));
  CHECK_THROWS_WITH(bench.chamber().connect(), Says("Fahrenheit"));
}

TEST_CASE("the SimServ emulator gives the literal replies", "[simserv]") {
  ClientOfEmulator bench(kWeiss);
  const auto ask = [&](const std::string& text) { return bench.ask_line(request(text)); };
  bench.set_air(25);
  CHECK(bench.ask_line(kAskAir) == kAirIs25);
  CHECK(ask("99997|1|1") == reply("1|LabEvent T/210/70/5"));
  CHECK(ask("11001|1|1|25.0") == reply("1"));
  CHECK(ask("11002|1|1") == kAirIs25);
  CHECK(ask("10012|1") == reply("1|1"));
  CHECK(ask("14001|1|1|1") == reply("1"));
  CHECK(ask("10012|1|1") == reply("1|3"));
  CHECK(ask("14003|1|1") == reply("1|1"));
  CHECK(bench.air_set_point_c() == 25);
  CHECK(ask("14001|1|1|0") == reply("1"));
  CHECK_FALSE(known(bench.air_set_point_c()));
  CHECK(ask("12345|1|1") == reply("-5"));
  CHECK(ask("11001|1|1") == reply("-6"));
  // The separator in its two-byte UTF-8 form.
  CHECK(ask("11004\302|1\302|1") == reply("-5"));
}

}  // namespace
}  // namespace cellbench
