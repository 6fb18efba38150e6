#include "drivers/links/link_settings.h"

#include "core/text.h"

namespace cellbench {

bool is_serial_address(const Node& address) { return trim(address.as_text()).starts_with('/'); }

LinkSettings read_link(Fields& fields, const DeviceContext& context, const LinkDefaults& defaults,
                       const std::string& key) {
  const Node& address = fields.required(key);
  LinkSettings link{.timeout_s = fields.number("timeout_s", defaults.timeout_s, 0.01, 10),
                    .gap_s = fields.number("gap_s", defaults.gap_s, defaults.gap_s, 2),
                    .clock = &context.clock,
                    .trace = context.trace};
  if (!is_serial_address(address)) {
    link.address = parse_address(address.as_text(), defaults.port, address.place);
    link.may_be_gateway = defaults.baud > 0;
    if (link.address.port == 0) {
      address.fail("this instrument has no usual TCP port",
                   defaults.baud > 0 ? "Write HOST:PORT, or a serial port such as /dev/ttyUSB0." : "Write HOST:PORT.");
    }
    return link;
  }
  if (defaults.baud == 0) address.fail("this driver needs a network address", "Write HOST or HOST:PORT.");
  link.serial_path = address.as_path();
  link.baud = static_cast<int>(fields.integer("baud", defaults.baud, 300, 4'000'000));
  link.stop_bits = static_cast<int>(fields.integer("stop_bits", 1, 1, 2));
  if (const Node* parity = fields.optional("parity")) {
    link.parity = static_cast<LinkSettings::Parity>(parity->as_choice({"none", "even", "odd"}));
  }
  return link;
}

}  // namespace cellbench
