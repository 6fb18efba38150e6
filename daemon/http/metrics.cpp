#include <fmt/format.h>

#include "daemon/http/router.h"

namespace cellbench {

std::string metrics_text(Bench& bench) {
  std::vector<ChannelStatus> channels;
  for (const Channel& channel : bench.rack().channels()) channels.push_back(channel.status());
  std::string text;
  const auto gauge = [&](const char* name, const char* help, auto&& value_of) {
    text += fmt::format("# HELP cellbench_{0} {1}\n# TYPE cellbench_{0} gauge\n", name, help);
    for (const ChannelStatus& channel : channels) {
      const auto value = static_cast<double>(value_of(channel));
      // A channel's name is letters, digits, - and _, so it needs no escaping.
      if (std::isfinite(value)) text += fmt::format("cellbench_{}{{channel=\"{}\"}} {}\n", name, channel.name, value);
    }
  };
  gauge("voltage_volts", "Latest cell voltage.", [](const auto& c) { return c.sample.voltage_v; });
  gauge("current_amperes", "Latest current; positive charges.", [](const auto& c) { return c.sample.current_a; });
  gauge("temperature_celsius", "Latest cell temperature.", [](const auto& c) { return c.sample.temperature_c; });
  gauge("running", "1 while a run is running.", [](const auto& c) { return c.state == "running"; });
  gauge("faulted", "1 while a fault is latched.", [](const auto& c) { return c.fault.has_value(); });
  gauge("link_up", "1 while the cycler answers.",
        [](const auto& c) { return c.ever_connected && c.link_error.empty(); });
  return text;
}

}  // namespace cellbench
