#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "core/errors.h"

namespace cellbench {

struct Address {
  std::string host;
  uint16_t port = 0;

  std::string text() const;
};

/// "HOST:PORT", "[IPv6]:PORT" or a host alone. Throws InputError.
Address parse_address(std::string_view text, uint16_t default_port, const Place& place);

}  // namespace cellbench
