#include "drivers/supplies/ea_psb.h"

#include "drivers/links/modbus_link.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/support/scripted_peer.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

constexpr SetPoint kCharge{Mode::current, 1, 2.5, 4.2, 2, 2};

std::string rtu(const std::string& message) { return rtu_frame(1, from_hex(message)); }

std::string text_reply(std::string text) {
  text.resize(40);
  return rtu_frame(1, from_hex("03 28") + text);
}

/// The frames with their CRCs written out are the programming guide's own.
ScriptedPeer::Script guide() {
  return {{rtu("03 00 01 00 14"), text_reply("PSB 9080-120")},
          {rtu("03 00 97 00 14"), text_reply("1")},
          {from_hex("01 03 00 79 00 02 15 D2"), from_hex("01 03 04 42 A0 00 00 EE 69")},
          {rtu("03 00 7B 00 02"), rtu("03 04 42 F0 00 00")},
          {rtu("03 00 7D 00 02"), rtu("03 04 45 1C 40 00")},
          {from_hex("01 03 01 FB 00 03 75 C6"), from_hex("01 03 06 26 20 0C 9B 09 1B 93 50")},
          {from_hex("01 03 01 F9 00 02 15 C6"), from_hex("01 03 04 00 00 04 83 B9 52")}};
}

struct Scripted {
  ScriptedPeer peer;
  VirtualClock clock;
  SimWorld world;
  std::unique_ptr<Device> device;
  Cycler& cycler;

  Scripted(const ScriptedPeer::Script& script, const std::string& settings)
      : peer(script),
        device(make_device(
            parse_document(R"({"timeout_s": 5, "address": ")" + peer.address() + "\", " + settings + "}", "t"),
            {"psu", clock, world})),
        cycler(*device->cycler({})) {}
};

constexpr const char* kRtu = R"("driver": "ea-psb-modbus", "framing": "rtu", "unit": 1)";

Cycler& started(Emulated& bench, double watchdog_s) {
  Cycler& cycler = *bench.device->cycler(bench.binding);
  cycler.connect();
  cycler.arm(built_in_cell("ncr18650b").value().trip, watchdog_s);
  cycler.apply(kCharge);
  return cycler;
}

/// Sends literal bytes to an emulator.
std::string ask(Emulated& bench, const std::string& request, size_t reply_length) {
  Fields fields(bench.settings);
  Stream stream(read_link(fields, {"raw", bench.clock, bench.world}, {.timeout_s = 5}));
  stream.open();
  stream.send(request);
  return stream.receive([&](std::string_view) { return reply_length; });
}

}  // namespace

TEST_CASE("EA: the guide's readings") {
  Scripted t(guide(), kRtu);
  t.cycler.connect();
  CHECK(t.cycler.info().max_voltage_v == 80);
  const CyclerReading reading = t.cycler.read();
  CHECK(reading.voltage_v == Approx(80.0 * 0x2620 / 52428));
  CHECK(reading.current_a == Approx(120.0 * 0x0C9B / 52428));
  CHECK(reading.output_on);
  CHECK(reading.alarm.empty());
  for (const std::string& request : t.peer.heard()) CHECK(request[1] == 3);
}

TEST_CASE("EA: the guide's two refusals of remote control are told apart") {
  const auto [reply, says] =
      GENERATE(std::pair{"01 85 07 03 52", "another interface"}, std::pair{"01 85 17 02 9E", "\"Local\""});
  Scripted t(guide(), kRtu);
  t.peer.change(from_hex("01 05 01 92 FF 00 2C 2B"), from_hex(reply));
  t.cycler.connect();
  CHECK_THROWS_WITH(t.cycler.arm({}, 5), Says(says));
}

TEST_CASE("EA: half the source current is the guide's frame") {
  Scripted t(guide(), kRtu);
  const std::string half = from_hex("01 06 01 F5 66 66 33 8E");
  t.peer.change(half, half);
  // 40 V and full source power are there already, so the current is all that changes.
  t.peer.change(rtu("03 01 F2 00 05"), rtu("03 0A 00 02 00 00 66 66 00 00 CC CC"));
  t.cycler.connect();
  CHECK_THROWS_WITH(t.cycler.apply({Mode::current, 60, 0, 40, 60, 0}), Says("holds 0 in register 501 after 26214"));
  CHECK(t.peer.has_heard(half));
}

TEST_CASE("EA: the emulator answers the guide's frames") {
  Emulated rtu_port(R"({"address": "192.0.2.1", )" + std::string(kRtu) + "}");
  const std::string half = from_hex("01 06 01 F5 66 66 33 8E");
  CHECK(ask(rtu_port, from_hex("01 03 00 79 00 02 15 D2"), 9) == from_hex("01 03 04 42 A0 00 00 EE 69"));
  for (const std::string& echoed : {from_hex("01 05 01 92 FF 00 2C 2B"), half, from_hex("01 05 01 92 00 00 6D DB")}) {
    CHECK(ask(rtu_port, echoed, 8) == echoed);
  }
  CHECK(ask(rtu_port, half, 5) == rtu("86 07"));
}

TEST_CASE("EA: the guide's Modbus TCP frame") {
  const std::string request = from_hex("47 11 00 00 00 06 00 03 00 79 00 02");
  Emulated tcp(R"({"driver": "ea-psb-modbus", "address": "192.0.2.1"})");
  CHECK(ask(tcp, request, 13) == from_hex("47 11 00 00 00 07 00 03 04 42 A0 00 00"));
  const std::string reply = from_hex("47 11 00 00 00 07 00 03 04 43 FA 00 00");
  const ModbusReply decoded = decode_reply(decode_request(request.substr(7)).value(), reply.substr(7)).value();
  CHECK(registers_to_float(decoded.values, WordOrder::high_first) == 500);
}

TEST_CASE("EA: SCPI replies carry units, and a sink current is negative") {
  Scripted t({{"*IDN?\n", "EA, PSB 10080-120, 77, V3.02\n"},
              {"SYST:NOM:VOLT?\n", "43.50V\n"},
              {"SYST:NOM:CURR?\n", "120.0 A\n"},
              {"SYST:NOM:POW?\n", "2500W\n"},
              {"MEAS:ARR?\n", "12.5V, 33.3A, 420W\n"},
              {"STAT:QUES:COND?\n", "3072\n"}},
             R"("driver": "ea-psb-scpi", "serial": "77")");
  t.cycler.connect();
  CHECK(t.cycler.info().max_voltage_v == 43.5);
  CHECK(t.cycler.read().current_a == 33.3);
  CHECK(t.cycler.read().output_on);
  t.peer.change("MEAS:ARR?\n", "12.5V, -33.3A, -420W\n");
  t.peer.change("STAT:QUES:COND?\n", "9\n");
  CHECK(t.cycler.read().current_a == -33.3);
  CHECK(t.cycler.read().alarm == "overvoltage, overtemperature");
  // Each request waits out the gap after the reply before it.
  CHECK(t.clock.monotonic_s() >= 0.01 * static_cast<double>(t.peer.heard().size() - 1));
  t.peer.change("*IDN?\n", "EA, PSB 10080-120, 78, V3.02\n");
  CHECK_THROWS_WITH(t.cycler.connect(), Says("serial number 78"));
}

TEST_CASE("EA: the watchdog switches off when the host falls silent, and readings feed it") {
  Emulated bench(GENERATE(
      R"({"driver": "ea-psb-scpi", "address": "192.0.2.1", "timeout_s": 5})",
      R"({"driver": "ea-psb-modbus", "address": "192.0.2.1", "watchdog_address": "192.0.2.1", "timeout_s": 5})"));
  Cycler& cycler = started(bench, 7);
  CHECK(cycler.info().watchdog == Watchdog::armed);
  for (int i = 0; i < 3; ++i) {
    bench.pass(6);
    CHECK(cycler.read().output_on);
  }
  bench.pass(8);
  CHECK_FALSE(cycler.read().output_on);
  CHECK_FALSE(bench.truth().set_point.on());
}

TEST_CASE("EA: no mix of old and new set values is stronger than either") {
  using namespace ea;
  CHECK(write_order({0, 0, 0.5, 0.2, 1}, {0, 0.1, 0.3, 0, 1}) == std::vector{source_current, voltage, sink_current});
}
