// The two ways to hold a wire protocol to a manual's own bytes.
#pragma once

#include "drivers/links/stream.h"
#include "tests/drivers/support/emulated.h"
#include "tests/drivers/support/failure.h"
#include "tests/drivers/support/scripted_peer.h"
#include "tests/support/catch.h"

namespace cellbench {

/// A driver that talks to a script, in virtual time. `settings` are the entry's members besides the address.
struct DriverOnScript {
  DriverOnScript(const std::string& settings, ScriptedPeer::Script script, Responder* fallback = nullptr)
      : peer(std::move(script), fallback) {
    const std::string entry = "{" + settings + R"(, "timeout_s": 10, "address": ")" + peer.address() + "\"}";
    device = make_device(parse_document(entry, "entry"), {"device", clock, world});
  }

  Chamber& chamber() const { return *device->chamber(); }

  ScriptedPeer peer;
  VirtualClock clock;
  SimWorld world;
  std::unique_ptr<Device> device;
};

/// An emulator on a socket, and a client that sends it literal bytes.
struct ClientOfEmulator : Emulated {
  explicit ClientOfEmulator(const std::string& members, const std::string& port = {})
      : Emulated("{" + members + R"(, "timeout_s": 10, "address": "192.0.2.20:4001"})", port),
        stream({.address = parse_address(settings.find("address")->text, 0, {}), .timeout_s = 10, .clock = &clock}) {}

  void send(const std::string& request) {
    if (!stream.is_open()) stream.open();
    stream.request(request);
  }
  std::string ask(const std::string& request, const Stream::Framing& framing) {
    send(request);
    return stream.receive(framing);
  }
  std::string ask_line(const std::string& request) { return ask(request, ending_with("\n")); }

  void set_air(double air_c) {
    server.call([&] { world.chambers[kName].temperature_c = air_c; });
  }
  double air_set_point_c() {
    double set_point_c = 0;
    server.call([&] { set_point_c = world.chambers[kName].set_point_c; });
    return set_point_c;
  }
  Chamber& chamber() const { return *device->chamber(); }

  Stream stream;
};

}  // namespace cellbench
