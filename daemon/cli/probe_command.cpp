#include <fmt/format.h>

#include <algorithm>
#include <csignal>

#include "core/json.h"
#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/stop_signals.h"
#include "daemon/commissioning/self_test.h"
#include "drivers/links/wire_trace.h"
#include "drivers/sim/world.h"

namespace cellbench {
namespace {

std::vector<ChannelConfig> chosen_channels(const RackConfig& config, const std::string& wanted) {
  if (wanted.empty()) return config.channels;
  std::vector<std::string> names;
  for (const ChannelConfig& channel : config.channels) {
    if (lower(channel.name) == lower(trim(wanted))) return {channel};
    names.push_back(channel.name);
  }
  throw InputError({"--channel"}, fmt::format("the rack has no channel \"{}\"", wanted), suggest(wanted, names));
}

Json describe(const ProbeResult& result) {
  Json readings = Json::object();
  for (const auto& [name, value] : result.readings) readings[name] = value;
  return {{"device", result.device},       {"role", result.role},         {"channel", result.channel},
          {"ok", result.problems.empty()}, {"identity", result.identity}, {"readings", readings},
          {"reply_s", result.reply_s},     {"problems", result.problems}, {"notes", result.notes}};
}

void print(const ProbeResult& result) {
  fmt::print("{} ({} of {}): {}\n", result.device, result.role, result.channel,
             result.problems.empty() ? "ok" : "NOT OK");
  if (!result.identity.empty()) fmt::print("  {}\n", result.identity);
  std::vector<std::string> values;
  for (const auto& [name, value] : result.readings)
    values.push_back(name + (known(value) ? fmt::format(" {:.5g}", value) : " unknown"));
  if (known(result.reply_s)) values.push_back(fmt::format("read in {:.1f} ms", 1000 * result.reply_s));
  if (!values.empty()) fmt::print("  {}\n", join(values));
  for (const std::string& problem : result.problems) fmt::print("  problem: {}\n", problem);
  for (const std::string& note : result.notes) fmt::print("  note: {}\n", note);
}

}  // namespace

int probe_command(const Arguments& arguments) {
  const RackConfig config = read_rack(load_document(arguments.rack));
  const std::vector<ChannelConfig> channels = chosen_channels(config, arguments.channel);
  const std::optional<CellType> cell = arguments.self_test ? std::optional(load_cell(arguments.cell)) : std::nullopt;
  std::signal(SIGPIPE, SIG_IGN);
  // Ctrl-C must not end the process in the middle of a pulse.
  if (cell) hold_stop_signals();
  const SystemClock clock;
  SimWorld world;
  const Devices devices(config, clock, world, [&](const Node& settings, DeviceContext context) {
    if (arguments.trace) context.trace = std::make_shared<WireTrace>("", context.name, clock);
    return make_device(settings, context);
  });
  std::vector<ProbeResult> results = probe_rack(channels, devices, clock);
  const auto is_sound = [](const ProbeResult& result) { return result.problems.empty(); };
  for (const ChannelConfig& channel : cell ? channels : std::vector<ChannelConfig>{}) {
    if (stop_signal_within(0)) throw std::runtime_error("interrupted; no pulse is under way");
    const bool may_pulse =
        std::ranges::all_of(results, [&](const ProbeResult& r) { return r.channel != channel.name || is_sound(r); });
    results.push_back(may_pulse
                          ? self_test(channel, devices.of(channel.name), cell.value(), clock)
                          : ProbeResult{.device = channel.cycler.device,
                                        .role = "self-test",
                                        .channel = channel.name,
                                        .problems = {"no pulse was sent, because of this channel's other problems"}});
  }
  Json list = Json::array();
  for (const ProbeResult& result : results) arguments.json ? list.push_back(describe(result)) : print(result);
  if (arguments.json) fmt::print("{}\n", to_text(list, 2));
  return std::ranges::all_of(results, is_sound) ? 0 : 1;
}

}  // namespace cellbench
