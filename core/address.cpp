#include "core/address.h"

#include <fmt/format.h>

#include <charconv>

#include "core/text.h"

namespace cellbench {

std::string Address::text() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port) : fmt::format("[{}]:{}", host, port);
}

Address parse_address(std::string_view text, uint16_t default_port, const Place& place) {
  const auto refuse = [&] {
    return InputError(place, fmt::format("\"{}\" is not an address", text), "Write HOST:PORT, as in 192.0.2.10:502.");
  };
  std::string_view host = trim(text);
  Address address{.port = default_port};
  const size_t colon = host.rfind(':');
  if (colon != std::string_view::npos && !host.ends_with(']')) {
    const std::string_view port = trim(host.substr(colon + 1));
    const auto [end, error] = std::from_chars(port.data(), port.data() + port.size(), address.port);
    if (error != std::errc() || end != port.data() + port.size()) throw refuse();
    host = trim(host.substr(0, colon));
  }
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  address.host = lower(bracketed ? host.substr(1, host.size() - 2) : host);
  const std::string allowed = std::string("abcdefghijklmnopqrstuvwxyz0123456789.-_") + (bracketed ? ":%" : "");
  if (address.host.empty() || address.host.find_first_not_of(allowed) != std::string::npos) throw refuse();
  return address;
}

}  // namespace cellbench
