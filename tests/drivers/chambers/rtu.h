#pragma once

#include "drivers/links/modbus_frames.h"
#include "tests/drivers/chambers/both_ends.h"

namespace cellbench {

/// A frame for unit 1, for messages whose CRC no manual gives.
inline std::string rtu(const std::string& message_hex) { return rtu_frame(1, from_hex(message_hex)); }

inline std::string ask_rtu(ClientOfEmulator& bench, const std::string& frame) {
  return bench.ask(frame, rtu_reply_length);
}

/// Writes one register, and requires the echo.
inline void write_rtu(ClientOfEmulator& bench, const std::string& address_and_value_hex) {
  const std::string frame = rtu("06 " + address_and_value_hex);
  REQUIRE(ask_rtu(bench, frame) == frame);
}

}  // namespace cellbench
