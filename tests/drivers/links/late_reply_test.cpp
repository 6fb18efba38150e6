#include <deque>

#include "drivers/emulation/server.h"
#include "drivers/links/modbus_link.h"
#include "drivers/links/scpi_link.h"
#include "tests/drivers/support/failure.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

namespace cellbench {
namespace {

/// Answers "7?", or a read of register 7, with 7. It holds its first reply back until it is asked again, which
/// outlasts any wait for silence.
class Laggard final : public Emulator, Responder {
 public:
  Laggard(bool modbus, bool deaf_meanwhile) : modbus_(modbus), deaf_meanwhile_(deaf_meanwhile) {}

  std::vector<EmulatedPort> ports() override { return {{this}}; }
  void reboot() override {}

  int requests = 0;

 private:
  size_t request_length(std::string_view pending) override {
    return modbus_ ? rtu_request_length(pending) : pending.find('\n') + 1;
  }

  std::string answer(std::string_view request) override {
    if (++requests != 2 || !deaf_meanwhile_) owed_.push_back(reply_to(request));
    return unprompted();
  }

  std::string unprompted() override {
    if (requests < 2 || owed_.empty()) return {};
    std::string reply = std::move(owed_.front());
    owed_.pop_front();
    return reply;
  }

  std::string reply_to(std::string_view request) const {
    if (!modbus_) return std::string(request.substr(0, request.find('?'))) + "\n";
    const ModbusRequest read = decode_request(request.substr(1, request.size() - 3)).value();
    return rtu_frame(1, encode_reply(read, {.values = {read.address}}));
  }

  bool modbus_;
  bool deaf_meanwhile_;
  std::deque<std::string> owed_;
};

TEST_CASE("a reply that comes after the line has been quiet is not taken for a later one") {
  const bool modbus = GENERATE(true, false);
  const bool deaf_meanwhile = GENERATE(false, true);
  const std::string address = GENERATE(as<std::string>(), "/dev/ttyUSB0", "192.0.2.20:4001");
  CAPTURE(modbus, deaf_meanwhile, address);

  const Scratch scratch;
  EmulatorServer server(scratch.path());
  auto emulator = std::make_unique<Laggard>(modbus, deaf_meanwhile);
  const Laggard& laggard = *emulator;
  const Node wanted = parse_document(R"({"framing": "rtu", "address": ")" + address + "\"}", "entry");
  const Node entry = parse_document(server.add("laggard", std::move(emulator), wanted), "entry");
  server.start();

  const VirtualClock clock;
  SimWorld world;
  const DeviceContext context{"laggard", clock, world};
  Fields fields(entry);
  ModbusLink registers(fields, context, {});
  ScpiLink lines(read_link(fields, context, {.baud = 9600}));
  const auto connect = [&] { modbus ? registers.connect() : lines.connect(); };
  const auto ask = [&](int number) -> double {
    return modbus ? registers.read(number, 1)[0] : lines.query_number(std::to_string(number) + "?");
  };

  connect();
  REQUIRE(failure_of([&] { ask(1); }) == DeviceError::Kind::timeout);
  // Opening it once more must not end the doubt.
  connect();
  connect();
  for (const int number : {2, 3, 4}) CHECK(ask(number) == number);
  server.call([&] { CHECK(laggard.requests == 5); });
}

}  // namespace
}  // namespace cellbench
