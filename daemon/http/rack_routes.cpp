// Channels, chambers, faults and the emergency stop.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/http/api.h"

namespace cellbench {
namespace {

Json describe(const ChannelStatus& s) {
  static constexpr const char* kWatchdogs[] = {"none", "declared", "armed"};
  Json channel = {{"name", s.name},
                  {"state", s.state},
                  {"simulated", s.simulated},
                  {"chamber", s.chamber.empty() ? Json() : Json(s.chamber)},
                  {"instrument",
                   {{"model", s.instrument.model},
                    {"serial", s.instrument.serial},
                    {"watchdog", kWatchdogs[static_cast<int>(s.instrument.watchdog)]},
                    {"min_sample_period_s", s.instrument.min_sample_period_s}}},
                  {"link_error", s.link_error},
                  {"output_verified_off", s.output_verified_off},
                  {"warnings", s.warnings},
                  {"fault", nullptr},
                  {"sample", nullptr},
                  {"step", nullptr},
                  {"queue", Json::array()},
                  {"run_id", s.runs.empty() ? Json() : Json(s.runs[0].id)},
                  {"waiting_for", s.runs.empty() ? "" : s.runs[0].waiting_for},
                  {"soc_pct", 100 * s.soc},
                  {"variables", s.variables},
                  {"signals", Json::object()}};
  for (const auto& [name, value] : s.signals) channel["signals"][name] = value;
  if (s.fault) channel["fault"] = {{"code", s.fault->code}, {"message", s.fault->message}, {"utc_s", s.fault->utc_s}};
  if (known(s.sample_utc_s)) (channel["sample"] = s.sample)["utc_s"] = s.sample_utc_s;
  if (s.step.number > 0) {
    channel["step"] = {{"number", s.step.number}, {"cycle", s.step.cycle}, {"type", s.step.type},
                       {"text", s.step.text},     {"path", s.step.path},   {"duration_s", s.step.duration_s}};
  }
  for (size_t i = 1; i < s.runs.size(); ++i) channel["queue"].push_back(s.runs[i].id);
  return channel;
}

Channel& channel_of(Bench& bench, const Call& call) {
  Channel* channel = bench.rack().find(call.argument);
  if (channel == nullptr) throw HttpError{404, "there is no channel \"" + call.argument + "\""};
  return *channel;
}

Response all_channels(Bench& bench) {
  Json list = Json::array();
  for (const Channel& channel : bench.rack().channels()) list.push_back(describe(channel.status()));
  return json_response(list);
}

}  // namespace

void add_rack_routes(Api& api) {
  Bench& bench = api.bench;
  api.add({"GET", "/channels", "The state and latest sample of each channel",
           [&](const Call&) { return all_channels(bench); }});
  api.add({"GET", "/channels/{name}", "One channel",
           [&](const Call& call) { return json_response(describe(channel_of(bench, call).status())); }});
  api.add(
      {"POST", "/channels/{name}/clear", "Clear the channel's fault; its run is then paused", [&](const Call& call) {
         Channel& channel = channel_of(bench, call);
         await([&](Bench::Done done) { channel.post({.kind = Command::Kind::clear_fault, .done = std::move(done)}); });
         return json_response(describe(channel.status()));
       }});
  api.add({"POST", "/emergency-stop", "Switch every output and chamber off, and latch a fault on every channel",
           [&](const Call&) {
             await([&](const Bench::Done& done) { bench.emergency_stop(done); });
             return all_channels(bench);
           }});
  api.add({"GET", "/chambers", "Each chamber's temperature and occupants", [&](const Call&) {
             Json list = Json::array();
             for (const ChamberStatus& c : bench.rack().chambers()) {
               list.push_back({{"name", c.name},
                               {"model", c.info.model},
                               {"air_c", c.air_c},
                               {"target_c", c.target_c},
                               {"steady", c.steady},
                               {"link_error", c.link_error},
                               {"occupants", c.occupants},
                               {"stopped_by", c.stopped_by}});
             }
             return json_response(list);
           }});
  api.add({"GET",
           "/events",
           "The event log of the whole rack",
           [&](const Call& call) {
             return json_response(
                 bench.store().read([&](Database& database) { return list_all_events(database, call.page()); }));
           },
           {"after", "limit", "order"}});
}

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
