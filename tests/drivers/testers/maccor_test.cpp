#include "drivers/testers/macnet_messages.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/testers/overheard.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

using Kind = DeviceError::Kind;

const std::string kRatings = R"("driver": "maccor-macnet", "max_voltage_v": 20, "max_power_w": 50)";
const std::string kMaccor = kRatings + R"(, "current_ranges_a": [0.00015, 0.005, 0.05, 5], "rest": "json")";

std::string request(const std::string& parameters) {
  return R"({"jsonrpc":"2.0","method":"MacNet","params":{)" + parameters + R"(},"id":1987})";
}
std::string reply(const std::string& result) {
  return R"({"jsonrpc":"2.0","result":{)" + result + "},\r\n\"id\":1987}\r\n";
}

const std::string kReadChannel4 = R"("FClass":4,"FNum":7,"Chan":3)";

TEST_CASE("Maccor: the documented exchange sets an output") {
  const std::string example =
      R"({"jsonrpc":"2.0","method":"MacNet","params":{"FClass":6,"FNum":8,"Chan":3,"Current":0.1,"Voltage":20,)"
      R"("Power":50,"Resistance":0,"CurrentRange":4,"ChMode":"C"},"id":1987})";
  Overheard bench(kMaccor,
                  {{example, R"({"jsonrpc":"2.0","result":{"FClass":6,"FNum":8,"Chan":3,"Result":"OK"},"id":1987})"}},
                  {"4"});
  bench.armed("4").apply({Mode::current, 0.1, 2.5, 20, 1, 1});
  CHECK(bench.peer->has_heard(example));
}

TEST_CASE("Maccor: a rest goes to the binary port as documented") {
  // 6, 8, channel 3, 18 bytes: 0 A, 20 V, 50 W, 0 ohm, range 1, R.
  const std::string rest =
      from_hex("06 00 08 00 03 00 12 00  00 00 00 00  00 00 A0 41  00 00 48 42  00 00 00 00  01 52");
  ScriptedPeer binary(ScriptedPeer::Script{{rest, "whatever it answers"}});
  Overheard bench(kRatings + R"(, "current_ranges_a": [5], "binary_address": ")" + binary.address() + "\"", {}, {"4"});
  // This peer does not pass the rest on, so the status never shows it.
  CHECK_THROWS_WITH(bench.armed("4").apply(within(Mode::current, 0)), Says("does not rest"));
  CHECK(binary.has_heard(rest));
}

TEST_CASE("Maccor: the sign of the current comes from RF1") {
  const auto [activity, reported, expected_a] =
      GENERATE(table<std::string, std::string, double>({{"1", "0.5", 0.5}, {"2", "0.5", -0.5}, {"2", "-0.5", -0.5}}));
  const std::string status = R"(,"Stat":2,"RF2":0,"Voltage":3.85,"RF1":)" + activity + R"(,"Current":)" + reported;
  Overheard bench(kMaccor, {{request(kReadChannel4), reply(kReadChannel4 + status)}});
  bench.cycler("4").connect();
  const CyclerReading reading = bench.cycler("4").read();
  CHECK(reading.current_a == expected_a);
  CHECK(reading.voltage_v == 3.85);
  CHECK(reading.output_on);
  CHECK(bench.peer->heard() == std::vector{request(R"("FClass":1,"FNum":2)"), request(kReadChannel4)});
}

TEST_CASE("Maccor: safety limits may come back rounded, but not changed") {
  const std::string head = R"("FClass":6,"FNum":10,"Chan":0,"VSafeMax":)";
  const std::string tail = R"(,"VSafeMin":2.5,"ISafeChg":2,"ISafeDis":5,"PBatSafeChg":50,"PBatSafeDis":50)";
  const Limits limits{.min_voltage_v = 2.5, .max_voltage_v = 4.3, .max_charge_a = 2, .max_discharge_a = 99};
  Overheard bench(kMaccor, {{request(head + "4.3" + tail), reply(head + "4.30000019073486" + tail)}});
  bench.cycler("1").connect();
  bench.cycler("1").arm(limits, 30);
  CHECK(bench.peer->has_heard(request(head + "4.3" + tail)));
  bench.peer->change(request(head + "4.3" + tail), reply(head + "5" + tail));
  CHECK_THROWS_WITH(bench.cycler("1").arm(limits, 30), Says("holds VSafeMax = 5 after 4.3"));
}

TEST_CASE("Maccor: a value that the tester would ignore is never sent") {
  Overheard bench(kMaccor + R"(, "min_voltage_v": 1)", {}, {"1"});
  Cycler& channel = bench.armed("1");
  const size_t before = bench.peer->heard().size();
  CHECK_THROWS_WITH(channel.apply({Mode::current, 1, 2.5, 21, 1, 1}), Says("cannot be set to 21 V"));
  CHECK_THROWS_WITH(channel.apply({Mode::current, -1, 0.5, 4.2, 1, 1}), Says("cannot be set to 0.5 V"));
  CHECK_THROWS_WITH(channel.apply({Mode::voltage, 4, 2.5, 4.2, 1, 6}), Says("cannot be set to -6 A"));
  CHECK(bench.peer->heard().size() == before);
}

TEST_CASE("Maccor: the voltage bound works in a test that began with a rest") {
  Overheard bench(kMaccor, {}, {"1"});
  Cycler& channel = bench.armed("1");
  channel.apply(within(Mode::current, 0));
  const double bound_v = channel.read().voltage_v + 0.01;
  channel.apply({Mode::current, 1, 2.5, bound_v, 1, 1});
  bench.pass(1);
  CHECK(channel.read().voltage_v == Approx(bound_v).margin(1e-4));
}

TEST_CASE("Maccor: the smallest range that holds the current is used") {
  const auto [current_a, range] = GENERATE(table<double, int>({{1e-4, 1}, {0.005, 2}, {-0.006, 3}, {0.9, 4}}));
  Overheard bench(kMaccor, {}, {"1"});
  bench.armed("1").apply(within(Mode::current, current_a));
  const std::vector<std::string> heard = bench.peer->heard();
  CHECK_THAT(heard.at(heard.size() - 2), Says("\"CurrentRange\":" + std::to_string(range)));
  CHECK(bench.current_a("1") == Approx(current_a));
}

TEST_CASE("Maccor: a held voltage turns round when the cell is on the other side of it") {
  Overheard bench(kMaccor, {}, {"1"});
  Cycler& channel = bench.armed("1");
  const double hold_v = channel.read().voltage_v + 0.01;
  channel.apply(within(Mode::current, 1));
  bench.pass(1);
  // The reading under charge is above the hold, though the cell at rest is below it.
  channel.apply(within(Mode::voltage, hold_v));
  for (int i = 0; i < 5; ++i) {
    bench.pass(1);
    channel.read();
  }
  CHECK(channel.read().voltage_v == Approx(hold_v).margin(1e-4));
  CHECK(bench.current_a("1") > 0);
}

TEST_CASE("Maccor: reading feeds the watchdog, and silence lets it suspend the channel") {
  const std::string rest = GENERATE("json", "binary");
  const double current_a = GENERATE(0.0, -0.5);
  Emulated bench("{" + kRatings + R"(, "address": "192.0.2.10", "current_ranges_a": [5], "watchdog_s": 6, "rest": ")" +
                     rest + "\"}",
                 "2");
  Cycler& channel = *bench.device->cycler(bench.binding);
  CHECK(channel.info().watchdog == Watchdog::declared);
  channel.connect();
  channel.arm({}, 30);
  channel.apply(within(Mode::current, current_a));
  for (int i = 0; i < 10; ++i) {
    bench.pass(channel.info().max_sample_period_s);
    REQUIRE(channel.read().output_on);
  }
  bench.pass(7);
  CHECK_FALSE(bench.truth().set_point.on());
  CHECK_FALSE(channel.read().output_on);
  CHECK_THROWS_WITH(channel.apply(within(Mode::current, 0.3)), Says("channel 2 does not take its output"));
}

TEST_CASE("Maccor: outputs keep their spacing, and the sample rate says so") {
  Overheard bench(kMaccor + R"(, "watchdog_s": 1)", {}, {"1", "2"});
  Cycler* channels[] = {&bench.armed("1"), &bench.armed("2")};
  for (int i = 1; i <= 10; ++i) channels[i % 2]->apply(within(Mode::current, 0.1 * i));
  CHECK(bench.clock.monotonic_s() >= 0.9);
  CHECK(bench.current_a("1") == Approx(1));
  CHECK(channels[0]->info().min_sample_period_s == Approx(0.2));
  CHECK(bench.device->warnings().empty());
  bench.cycler("3");
  bench.cycler("4");
  CHECK_THAT(bench.device->warnings().at(0), Says("make it at least 2 s"));
}

TEST_CASE("Maccor: a suspend that is rejected is no off") {
  Overheard bench(kMaccor, {{request(R"("FClass":6,"FNum":3,"Chan":0)"), R"({"err": 1})"}}, {"1"});
  Cycler& channel = bench.armed("1");
  channel.apply(within(Mode::current, 0.5));
  CHECK_THROWS_WITH(channel.switch_off(), Says("channel 1 does not stop"));
}

TEST_CASE("Maccor: one channel's bad reply is no outage for its neighbour") {
  Overheard bench(kMaccor, {}, {"1", "4"});
  Cycler& neighbour = bench.armed("1");
  neighbour.apply(within(Mode::current, 0.5));
  bench.peer->change(request(kReadChannel4),
                     reply(R"("FClass":4,"FNum":7,"Chan":0,"Stat":2,"RF1":1,"Voltage":4,"Current":1)"));
  CHECK(failure_of([&] { bench.cycler("4").read(); }) == Kind::link_lost);
  const CyclerReading reading = neighbour.read();
  CHECK(reading.output_on);
  CHECK_FALSE(reading.lost_power);
  CHECK(reading.current_a == Approx(0.5));
}

TEST_CASE("Maccor: ports, system type and ranges are checked") {
  Overheard bench(kMaccor);
  for (const char* port : {"", "0", "01", "-1", "1x", "99999999999"})
    CHECK(bench.device->cycler({.port = port}) == nullptr);
  CHECK_THROWS_WITH(bench.cycler("17").connect(), Says("has 16 channels"));
  bench.peer->change(request(R"("FClass":1,"FNum":2)"),
                     reply(R"("FClass":1,"FNum":2,"SystemType":1,"TestChannels":8)"));
  CHECK_THROWS_WITH(bench.cycler("1").connect(), Says("direct mode needs type 0"));
  CHECK_THAT(complaint_about(kRatings + R"(, "current_ranges_a": [])"), Says("one to four"));
  CHECK_THAT(complaint_about(kRatings + R"(, "current_ranges_a": [5, 1])"), Says("current_ranges_a[1]"));
}

TEST_CASE("MacNet: a message ends with its JSON value, whatever its texts hold") {
  const std::string message = "\r\n{\"result\":\r\n{\"Result\":\"a \\\" } b\"}}";
  for (size_t length = 0; length < message.size(); ++length)
    CHECK(macnet::message_length(message.substr(0, length)) == 0);
  CHECK(macnet::message_length(message + "\r\n{") == message.size());
  CHECK(macnet::decode(message, "result").value().text("Result") == "a \" } b");
}

}  // namespace
}  // namespace cellbench
