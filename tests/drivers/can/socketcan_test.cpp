// These need a kernel with vcan0 and vcan1, so they are hidden: tests/system/test_socketcan.py boots one and runs them.
#include <thread>

#include "drivers/can/can_link.h"
#include "drivers/emulation/server.h"
#include "formats/can/candump.h"
#include "tests/drivers/can/replayed.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

void run(const std::string& command) { REQUIRE(std::system(command.c_str()) == 0); }

std::unique_ptr<CanLink> opened(const Clock& clock, const std::string& interface = "vcan0", CanNeeds needs = {}) {
  std::unique_ptr<CanLink> link = make_socketcan_link(interface, clock, std::move(needs));
  link->open();
  return link;
}

/// At least `count` frames: the kernel delivers them a moment after they are sent.
std::vector<CanFrame> await(CanLink& link, size_t count = 1) {
  std::vector<CanFrame> frames;
  for (int polls = 0; polls < 10'000 && frames.size() < count; ++polls) {
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
    for (const CanFrame& frame : link.receive()) frames.push_back(frame);
  }
  return frames;
}

std::vector<std::string> texts(const std::vector<CanFrame>& frames) {
  std::vector<std::string> all(frames.size());
  std::ranges::transform(frames, all.begin(), candump_text);
  return all;
}

TEST_CASE("frames of every form come from cansend, and go out the same", "[.socketcan]") {
  const SystemClock clock;
  const auto link = opened(clock);
  const auto other = opened(clock);
  const auto filtered = opened(clock, "vcan0", {.ids = {{0x356, false}}});
  const std::vector<std::string> frames = {"356#6E0B0000A000", "00000356#01", "123#", "123##1" + std::string(128, 'A')};
  for (const std::string& frame : frames) run("cansend vcan0 " + frame);
  CHECK(texts(await(*link, frames.size())) == frames);
  CHECK(texts(await(*other, frames.size())) == frames);
  CHECK(texts(await(*filtered)) == std::vector{frames[0]});
  for (const std::string& frame : frames) CHECK(link->send(parse_candump_frame(frame).value()));
  CHECK(texts(await(*other, frames.size())) == frames);
  CHECK(link->receive().empty());
  run("cansend vcan0 356#R6");
  CHECK(texts(await(*link)) == std::vector<std::string>{"356#R"});
}

TEST_CASE("a frame has the time when the kernel took it, not when it was read", "[.socketcan]") {
  const SystemClock clock;
  const auto link = opened(clock);
  // The kernel starts stamping shortly after the first socket asks for it.
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  const double before_s = clock.monotonic_s();
  run("cansend vcan0 001#");
  std::this_thread::sleep_for(std::chrono::milliseconds(200));
  const double read_s = clock.monotonic_s();
  const double time_s = await(*link).at(0).time_s;
  CHECK(time_s >= before_s);
  CHECK(time_s < read_s);
}

TEST_CASE("bus-off is reported until frames come again", "[.socketcan]") {
  const SystemClock clock;
  const auto link = opened(clock);
  run("cansend vcan0 20000040#0000000000000000");
  CHECK(await(*link).at(0).kind == CanFrame::Kind::error);
  CHECK(link->trouble() == "vcan0 is bus-off");
  run("cansend vcan0 001#");
  await(*link);
  CHECK(link->trouble().empty());
}

TEST_CASE("an interface that is absent, down or not for FD says so, and one that is down is brought up",
          "[.socketcan]") {
  const SystemClock clock;
  CHECK_THROWS_WITH(opened(clock, "vcan7"), Says("vcan7 is not an interface"));
  run("ip link set vcan1 down && ip link set vcan1 mtu 16");
  CHECK_THROWS_WITH(opened(clock, "vcan1"), Says("vcan1 is down: run `ip link set vcan1 up"));
  const auto link = opened(clock, "vcan1", {.bit_rate = 500'000});
  CHECK(link->send(parse_candump_frame("123#11").value()));
  CHECK_THROWS_WITH(link->send(parse_candump_frame("123##011").value()), Says("is not set up for CAN FD"));
  run("ip link set vcan1 down");
  CHECK_THROWS_WITH(link->receive(), Says("vcan1 was lost"));
  link->open();
  CHECK(link->receive().empty());
}

TEST_CASE("a full queue means try later, for a bounded time", "[.socketcan]") {
  VirtualClock clock;
  run("ip link set vcan1 up && tc qdisc add dev vcan1 root pfifo limit 0");
  const auto link = opened(clock, "vcan1");
  const CanFrame frame = parse_candump_frame("305#").value();
  CHECK_FALSE(link->send(frame));
  clock.advance_to(1);
  CHECK_FALSE(link->send(frame));
  clock.advance_to(3);
  CHECK_THROWS_WITH(link->send(frame), Says("nothing on the bus acknowledges"));
  run("tc qdisc del dev vcan1 root");
  link->open();
  CHECK(link->send(frame));
}

TEST_CASE("an emulated BMS and shunt are read over one interface", "[.socketcan]") {
  VirtualClock clock;
  SimWorld world;
  world.slots["ch1"].cell.emplace(built_in_cell("ncr18650b").value(), 1, kSimRoomC);
  const double truth_v = world.slots["ch1"].cell.value().state().voltage_v;
  const Scratch scratch;
  EmulatorServer server(scratch.path());
  const auto emulated = [&](const std::string& name, const std::string& entry) {
    const EmulatorContext context{name, clock, world, {{.channel = "ch1"}}, "vcan0"};
    return make_device(parse_document(server.add(parse_document(entry, name), context), name), {name, clock, world});
  };
  const auto pack =
      emulated("pack", R"({"driver": "can-bms", "address": "can0", "preset": "foxbms", )" + kFoxDbc + "}");
  const auto shunt =
      emulated("shunt", R"({"driver": "can-meter", "address": "can0", "voltage_v": "Voltage", )" + kShuntDbc + "}");
  CHECK(pack->bus() == "vcan0");
  pack->bms({})->connect();
  shunt->meter({})->connect();
  server.start();
  BmsReading reading{.silence = "not read"};
  double shunt_v = kUnknown;
  const auto is_done = [&] { return reading.silence.empty() && reading.contactors_closed && known(shunt_v); };
  for (int polls = 0; polls < 5000 && !is_done(); ++polls) {
    pack->bms({})->transmit(BmsDemand::charge);
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
    clock.advance_to(clock.monotonic_s() + 0.02);
    reading = pack->bms({})->read();
    for (const MeterValue& value : shunt->meter({})->read()) shunt_v = value.voltage_v;
  }
  CHECK(reading.contactors_closed);
  CHECK(reading.max_cell_v == Approx(truth_v).margin(0.001));
  CHECK(shunt_v == Approx(truth_v).margin(0.001));
}

}  // namespace
}  // namespace cellbench
