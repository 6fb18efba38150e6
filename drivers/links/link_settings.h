#pragma once

#include "core/address.h"
#include "core/document.h"
#include "drivers/device.h"
#include "drivers/device_context.h"

namespace cellbench {

/// An instrument's factory settings.
struct LinkDefaults {
  uint16_t port = 0;  ///< 0 if none is known, so that the rack file must give it.
  int baud = 0;       ///< 0 if it has no serial port.
  double timeout_s = 0.5;
  double gap_s = 0;
};

/// How to reach an instrument: over TCP, or through a serial port.
struct LinkSettings {
  enum class Parity { none, even, odd };

  Address address;
  std::string serial_path;      ///< Empty for TCP.
  bool may_be_gateway = false;  ///< The TCP address may stand for the instrument's serial port.
  int baud = 9600;
  Parity parity = Parity::none;
  int stop_bits = 1;
  double timeout_s = 0.5;  ///< For a whole reply, however slowly it trickles in.
  double gap_s = 0;        ///< From the end of one message to the next request.
  const Clock* clock = nullptr;
  std::shared_ptr<WireTrace> trace;

  bool is_serial() const { return !serial_path.empty(); }
  /// Also the name of its bus.
  std::string text() const { return is_serial() ? serial_path : address.text(); }
};

/// True for "/dev/ttyUSB0", false for "192.0.2.10:502".
bool is_serial_address(const Node& address);

/// Reads the address under `key`, "timeout_s" and "gap_s", and for a serial port "baud", "parity" and "stop_bits".
/// The gap can be made longer than the instrument's, never shorter.
LinkSettings read_link(Fields& fields, const DeviceContext& context, const LinkDefaults& defaults,
                       const std::string& key = "address");

}  // namespace cellbench
