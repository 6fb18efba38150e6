#include <algorithm>
#include <numeric>

#include "drivers/testers/cti_frames.h"
#include "drivers/testers/little_endian.h"
#include "formats/text_file.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/testers/overheard.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

using Kind = DeviceError::Kind;

const std::string kRatings = R"("driver": "arbin-cti", "user": "lab", "max_voltage_v": 5, "max_current_a": 5)";
const std::string kArbin = kRatings + R"(, "password": "hunter2")";
const std::string kToken = from_hex("DD DD DD DD DD DD DD 11");
const std::string kInfoOf14 =
    kToken + from_hex("32 00 00 00 03 00 AB EE 00 00 00 00 0D 00 01 00") + std::string(36, '\0') + from_hex("F8 07");

std::string with_checksum(const std::string& bytes) {
  const unsigned sum = std::accumulate(bytes.begin(), bytes.end(), 0U,
                                       [](unsigned all, char byte) { return all + static_cast<unsigned char>(byte); });
  return bytes + static_cast<char>(sum) + static_cast<char>(sum >> 8U);
}

/// A reply up to its checksum, laid out here from the documented offsets and not by the product's code.
std::string blank_reply(uint32_t code, uint32_t frame_bytes) {
  std::string frame = kToken + std::string(frame_bytes - 10, '\0');
  put_field(frame, 8, frame_bytes);
  put_field(frame, 12, code);
  return frame;
}

/// Of channel index 13, discharging at 3.5 V, after `before` records that each have one auxiliary temperature.
std::string record_reply(uint32_t before = 0) {
  const uint32_t shift = before * (1753 + 8);
  std::string frame = blank_reply(0xEEBA0003, 1779 + shift);
  put_field(frame, 20, before + 1);
  for (uint32_t i = 0; i < before; ++i) put_field(frame, 1751 + i * (1753 + 8), uint16_t{1});
  put_field(frame, shift + 24, uint32_t{13});
  put_field(frame, shift + 28, int16_t{3});
  put_field(frame, shift + 1701, 3.5F);
  put_field(frame, shift + 1705, -1.25F);
  return frame;
}

std::string result_reply(uint32_t code, uint8_t result) {
  std::string frame = blank_reply(code, 128);
  put_field(frame, 24, result);
  return with_checksum(frame);
}

TEST_CASE("Arbin: the documented frames set a meta-variable and ask for a channel") {
  const std::string example =
      kToken + from_hex("3E 00 00 00  01 00 15 BB  00 00 00 00  0D 00 00 00  01 00 00 00  34 00 00 00") +
      std::string(16, '\0') + from_hex("01 00 00 00  CD CC 4C 3E") + std::string(16, '\0') + from_hex("91 09");
  Overheard bench(kArbin, {}, {"14"});
  bench.armed("14").apply(within(Mode::current, 0.2));
  CHECK(bench.peer->has_heard(example));
  CHECK(bench.peer->has_heard(kInfoOf14));
  CHECK(bench.current_a("14") == Approx(0.2));
}

TEST_CASE("Arbin: login, assign, start and stop have the documented sizes and places") {
  Overheard bench(kArbin, {}, {"14"});
  bench.armed("14").apply(within(Mode::current, 0));
  std::map<uint32_t, std::string> frames;
  for (const std::string& frame : bench.peer->heard()) {
    CHECK(field_at<uint32_t>(frame, 8) == frame.size() - 12);
    CHECK(frame == with_checksum(frame.substr(0, frame.size() - 2)));
    frames[field_at<uint32_t>(frame, 12)] = frame;
  }
  CHECK(frames[0xEEAB0001].size() == 86);
  CHECK(frames[0xEEAB0001].substr(20, 4) == std::string("lab\0", 4));
  CHECK(frames[0xEEAB0001].substr(52, 7) == "hunter2");
  CHECK(frames[0xBB210001].size() == 671);
  CHECK(frames[0xBB210001].substr(20, 9) == from_hex("0D 00 00 00 00 63 00 65 00"));
  CHECK(field_at<float>(frames[0xBB210001], 573) == 0);
  CHECK(field_at<float>(frames[0xBB210001], 585) == Approx(built_in_cell("ncr18650b")->trip.max_voltage_v));
  CHECK(frames[0xBB320004].size() == 172);
  CHECK(frames[0xBB320004].substr(164, 6) == from_hex("01 00 00 00 0D 00"));
  CHECK(frames[0xBB310001].size() == 128);
  CHECK(frames[0xBB310001].substr(20, 5) == from_hex("0D 00 00 00 00"));
  CHECK(cti::code_of(cti::high_trip) == 55);
  CHECK(cti::code_of(cti::low_trip) == 105);
}

TEST_CASE("Arbin: a channel's record is found among others, after stray bytes, and with a checksum on top") {
  const std::string reply =
      GENERATE(with_checksum(record_reply()), with_checksum(record_reply(3)),
               "\x01\xDD" + with_checksum(record_reply()), with_checksum(record_reply() + std::string(2, '\0')));
  Overheard bench(kArbin, {{kInfoOf14, reply}});
  bench.cycler("14").connect();
  for (int i = 0; i < 2; ++i) {
    const CyclerReading reading = bench.cycler("14").read();
    CHECK(reading.voltage_v == 3.5);
    CHECK(reading.current_a == -1.25);
    CHECK(reading.output_on);
  }
}

TEST_CASE("Arbin: another channel's record or a damaged one is never taken") {
  std::string other = record_reply();
  put_field(other, 24, uint32_t{0});
  std::string damaged = with_checksum(record_reply());
  damaged[1703] ^= 1;
  Overheard bench(kArbin + R"(, "timeout_s": 0.5)");
  for (const std::string& reply : {with_checksum(other), damaged}) {
    bench.peer->change(kInfoOf14, reply);
    bench.cycler("14").connect();
    CHECK_THROWS_AS(bench.cycler("14").read(), DeviceError);
  }
  CHECK(cti::channel_info_reply(std::vector<cti::ChannelRecord>(16)).size() == 28074);
}

TEST_CASE("Arbin: the sign of the current is a setting") {
  Overheard bench(kArbin + R"(, "charge_sign": "negative")", {{kInfoOf14, with_checksum(record_reply())}});
  bench.cycler("14").connect();
  CHECK(bench.cycler("14").read().current_a == 1.25);
}

TEST_CASE("Arbin: an idle status from a channel that the PC has lost proves no off") {
  std::string stale = record_reply();
  put_field(stale, 28, int16_t{0});
  put_field(stale, 30, uint8_t{1});
  Overheard bench(kArbin, {{kInfoOf14, with_checksum(stale)}});
  bench.cycler("14").connect();
  CHECK(failure_of([&] { bench.cycler("14").switch_off(); }) == Kind::not_ready);
}

TEST_CASE("Arbin: a stop that is refused is reported, and the current goes to zero instead") {
  Overheard bench(kArbin, {{cti::stop_request(0), result_reply(0xBB130001, 0x11)}}, {"1"});
  Cycler& channel = bench.armed("1");
  channel.apply(within(Mode::current, 0.5));
  CHECK_THROWS_WITH(channel.switch_off(), Says("window open in MITS Pro (result 0x11); its current is set to 0"));
  CHECK(bench.current_a("1") == 0);
}

TEST_CASE("Arbin: a test does not begin with the current of the one before") {
  Overheard bench(kArbin, {}, {"1"});
  bench.armed("1").apply(within(Mode::current, 1));
  Cycler& channel = bench.armed("1");
  const double soc = bench.world.slots.at("1").cell->state().soc;
  channel.apply(within(Mode::current, 0));
  CHECK(bench.current_a("1") == 0);
  CHECK(bench.world.slots.at("1").cell->state().soc == soc);
}

TEST_CASE("Arbin: a current falls before its bound moves, and rises after") {
  Overheard bench(kArbin, {}, {"1"});
  Cycler& channel = bench.armed("1");
  channel.apply({Mode::current, 1, 2.5, 4, 1, 1});
  channel.apply({Mode::current, 0.25, 2.5, 4.125, 1, 1});
  channel.apply({Mode::current, -1, 3, 4.125, 1, 1});
  std::vector<std::pair<int, float>> written;
  for (const std::string& frame : bench.peer->heard()) {
    if (frame.size() == 74) written.emplace_back(field_at<int32_t>(frame, 28), field_at<float>(frame, 52));
  }
  CHECK(written == std::vector<std::pair<int, float>>{{53, 4}, {52, 1}, {52, 0.25}, {53, 4.125}, {54, 3}, {52, -1}});
  CHECK(bench.clock.monotonic_s() >= 5 * 0.2 - 1e-9);
}

TEST_CASE("Arbin: a channel that did not meet a reboot itself still learns that it was an outage") {
  Emulated bench("{" + kArbin + R"(, "address": "192.0.2.10"})", "1");
  Cycler& channel = *bench.device->cycler(bench.binding);
  Cycler& neighbour = *bench.device->cycler({.port = "2"});
  channel.connect();
  channel.arm({}, 30);
  channel.apply(within(Mode::current, 0.5));
  bench.server.reboot(Emulated::kName);
  CHECK(failure_of([&] { neighbour.read(); }) == Kind::link_lost);
  const CyclerReading reading = channel.read();
  CHECK_FALSE(reading.output_on);
  CHECK(reading.lost_power);
}

TEST_CASE("Arbin: the password comes from a file, and is in no trace or message") {
  const Scratch scratch;
  const std::string trace = scratch.path() / "trace";
  const std::string members = kRatings + R"(, "password_file": ")" + scratch.write("password", "hunter2\r\n") +
                              R"(", "trace": ")" + trace + "\"";
  {
    Overheard bench(members);
    bench.cycler("1").connect();
    const std::string login = bench.peer->heard().at(0);
    CHECK(login.substr(52, 8) == std::string("hunter2\0", 8));
    std::string refusal = blank_reply(0xEEBA0001, 8678);
    put_field(refusal, 20, uint32_t{2});
    bench.peer->change(login, with_checksum(refusal));
    CHECK_THROWS_WITH(bench.cycler("1").connect(), Says("refuses the login of \"lab\"") && !Says("hunter2"));
  }
  CHECK_THAT(read_text_file(trace, 1 << 20), Says("secret") && !Says("hunter2") && !Says("68 75 6E 74"));
  CHECK_THAT(complaint_about(kRatings + R"(, "password": 12345)"), Says("must be text") && !Says("12345"));
  CHECK_THAT(complaint_about(kRatings + R"(, "password": ")" + std::string(33, 'x') + "\""),
             Says("longer than") && !Says("xxx"));
  CHECK_THAT(complaint_about(kRatings + R"(, "password_file": ")" + trace + ".none\""), Says("cannot be read"));
  CHECK_THAT(complaint_about(kRatings), Says("password_file"));
}

TEST_CASE("Arbin: a user who is logged in already may read, and one without the right may not control") {
  std::string login = blank_reply(0xEEBA0001, 8678);
  put_field(login, 20, uint32_t{3});
  login.replace(28, 6, "216000");
  put_field(login, 8664, uint32_t{8});
  Overheard bench(kArbin, {{cti::login_request("lab", "hunter2"), with_checksum(login)},
                           {cti::channel_info_request(0), cti::channel_info_reply({{}})}});
  bench.cycler("1").connect();
  CHECK(bench.cycler("1").info().serial == "216000");
  CHECK_THROWS_WITH(bench.cycler("1").arm({}, 30), Says("may not be controlled"));
  CHECK_THROWS_WITH(bench.cycler("9").connect(), Says("has 8 channels"));
}

}  // namespace
}  // namespace cellbench
