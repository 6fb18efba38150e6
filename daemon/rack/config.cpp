#include "daemon/rack/config.h"

#include <fmt/format.h>

#include "core/text.h"

namespace cellbench {
namespace {

/// Names appear in URLs, and a dot separates a device from its port.
void check_name(const Node& member) {
  if (member.key.empty() || member.key.size() > 64 ||
      lower(member.key).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") != std::string::npos) {
    member.fail(fmt::format("\"{}\" cannot be a name", member.key), "Use up to 64 letters, digits, - and _.");
  }
}

std::string device_named(const RackConfig& rack, std::string_view name, const Node& node) {
  std::vector<std::string> names;
  for (const auto& entry : rack.devices) {
    if (lower(entry.first) == lower(name)) return entry.first;
    names.push_back(entry.first);
  }
  node.fail(fmt::format("there is no device \"{}\"", name), suggest(name, names));
}

PortName read_port(const RackConfig& rack, const Node* node) {
  if (node == nullptr) return {};
  const std::string_view text = trim(node->as_text());
  const size_t dot = text.find('.');
  return {device_named(rack, text.substr(0, dot), *node), dot == std::string::npos ? "" : lower(text.substr(dot + 1)),
          node->place};
}

MeasureSettings read_measure(const RackConfig& rack, const Node* node, const char* offset_key) {
  if (node == nullptr) return {};
  if (node->is_text()) return {read_port(rack, node)};
  Fields fields(*node);
  MeasureSettings settings{read_port(rack, &fields.required("from")), fields.number("gain", 1, -1e9, 1e9),
                           fields.number(offset_key, 0, -1e6, 1e6), fields.number("lag_s", 0, 0, 1)};
  if (settings.gain == 0) fields.required("gain").fail("a gain of 0 would measure nothing");
  fields.finish();
  return settings;
}

void read_meters(const RackConfig& rack, const Node& node, ChannelConfig& channel) {
  Fields fields(node);
  channel.voltage_meter = read_measure(rack, fields.optional("voltage"), "offset_v");
  channel.current_meter = read_measure(rack, fields.optional("current"), "offset_a");
  channel.meter_period_s = fields.number("period_s", kUnlimited, 1e-4, 1);
  fields.finish();
  if (!channel.voltage_meter.source && !channel.current_meter.source)
    node.fail("name a source of \"voltage\", \"current\" or both");
}

ChannelConfig read_channel(const RackConfig& rack, const Node& member, ChannelConfig channel) {
  check_name(member);
  Fields fields(member);
  channel.name = member.key;
  channel.cycler = read_port(rack, &fields.required("cycler"));
  channel.chamber = read_port(rack, fields.optional("chamber"));
  channel.thermometer = read_port(rack, fields.optional("temperature"));
  channel.eis_meter = read_port(rack, fields.optional("eis"));
  channel.multiplexer = read_port(rack, fields.optional("multiplexer"));
  channel.bms = read_port(rack, fields.optional("bms"));
  if (const Node* meters = fields.optional("measure")) read_meters(rack, *meters, channel);
  channel.voltage_lag = {fields.number("voltage_filter_s", 0, 0, 10), fields.number("voltage_delay_s", 0, -10, 10)};
  channel.signal_period_s = fields.number("signal_period_s", channel.signal_period_s, 0.1, 3600);
  if (const Node* auxiliary = fields.optional("aux")) {
    for (const Node& input : auxiliary->as_members()) {
      check_name(input);
      if (!lower(input.key).ends_with("_c") || input.key.find('-') != std::string::npos) {
        input.fail("a temperature's name has no - and ends with its unit", "Write, for example, \"tab_c\".");
      }
      channel.auxiliary["aux." + lower(input.key)] = read_port(rack, &input);
    }
  }
  if (const Node* limits = fields.optional("limits")) channel.limits = channel.limits.tightened(read_limits(*limits));
  channel.sample_period_s = fields.number("sample_period_s", channel.sample_period_s, 1e-4, 10);
  channel.requires_temperature |= fields.flag("requires_temperature_sensor", false);
  fields.finish();
  if (channel.multiplexer && !channel.eis_meter) member.fail("a multiplexer needs an \"eis\" meter to switch");
  return channel;
}

ChamberSettings read_chamber(const Node& node) {
  Fields fields(node);
  ChamberSettings settings;
  settings.tolerance_c = fields.number("tolerance_c", settings.tolerance_c, 0.05, 20);
  settings.approach_s = fields.number("approach_s", settings.approach_s, 1, 86400);
  settings.turn_s = fields.number("turn_s", settings.turn_s, 1);
  fields.finish();
  return settings;
}

void read_recovery(const Node& node, RecoverySettings& settings) {
  Fields fields(node);
  settings.max_outage_s = fields.number("max_outage_s", settings.max_outage_s, 0);
  settings.max_chamber_wait_s = fields.number("max_chamber_wait_s", settings.max_chamber_wait_s, 1);
  fields.finish();
}

void read_health(const Node& node, HealthSettings& health) {
  Fields fields(node);
  health.disagreement_pct = fields.number("disagreement_pct", health.disagreement_pct, 0.01, 100);
  health.checkpoint_on_disagreement = fields.flag("checkpoint_on_disagreement", health.checkpoint_on_disagreement);
  fields.finish();
}

void read_storage(const Node& node, StorageSettings& settings) {
  Fields fields(node);
  settings.pause_free_bytes = 1e6 * fields.number("pause_free_mb", settings.pause_free_bytes / 1e6, 1);
  const double least_mb = settings.pause_free_bytes / 1e6;
  settings.warn_free_bytes =
      1e6 * fields.number("warn_free_mb", std::max(settings.warn_free_bytes / 1e6, least_mb), least_mb);
  fields.finish();
}

void check_sharing(const RackConfig& rack, Problems& problems) {
  std::map<std::string, std::string> users;
  const auto claim = [&](const std::string& what, const std::string& user, const PortName& port,
                         const std::string& cause) {
    const auto [entry, is_first] = users.emplace(what, user);
    if (!is_first && entry->second != user)
      problems.add({port.place, fmt::format("{} {} already", cause, entry->second)});
  };
  for (const ChannelConfig& channel : rack.channels) {
    for (const PortName* own : {&channel.bms, &channel.voltage_meter.source, &channel.current_meter.source}) {
      if (*own) claim("input " + own->device + "." + own->port, channel.name, *own, "this device is wired to");
    }
    if (!channel.eis_meter) continue;
    const PortName& way = channel.multiplexer;
    claim("meter " + channel.eis_meter.device, way ? "a multiplexer" : channel.name, channel.eis_meter,
          "to be shared, an EIS meter needs a \"multiplexer\" on each of its channels; this one is wired to");
    if (!way) continue;
    claim("way " + way.device + "." + way.port, channel.name, way, "this way of the multiplexer is wired to");
    claim("multiplexer " + way.device, channel.eis_meter.device, way, "this multiplexer serves the meter");
  }
}

}  // namespace

std::vector<const PortName*> ChannelConfig::ports() const {
  std::vector all{&cycler,      &chamber, &thermometer,          &eis_meter,
                  &multiplexer, &bms,     &voltage_meter.source, &current_meter.source};
  for (const auto& input : auxiliary) all.push_back(&input.second);
  std::erase_if(all, [](const PortName* port) { return !*port; });
  return all;
}

RackConfig read_rack(const Node& document) {
  Fields fields(document);
  fields.format_version(1);
  RackConfig rack;
  Problems problems;
  const auto section = [&](const char* key, auto&& read) {
    if (const Node* node = fields.optional(key)) problems.attempt([&] { read(*node); });
  };
  rack.name = fields.text("name", "cellbench");
  rack.emulated = fields.flag("emulated", false);
  for (const Node& member : fields.required("devices").as_members()) {
    problems.attempt([&] { check_name(member); });
    rack.devices[member.key] = member;
  }
  ChannelConfig common;
  section("limits", [&](const Node& node) { common.limits = read_limits(node); });
  section("requires_temperature_sensor", [&](const Node& node) { common.requires_temperature = node.as_bool(); });
  const Node& channels = fields.required("channels");
  if (channels.as_members().empty()) problems.add({channels.place, "there is no channel"});
  for (const Node& member : channels.children) {
    problems.attempt([&] { rack.channels.push_back(read_channel(rack, member, common)); });
  }
  section("chambers", [&](const Node& node) {
    for (const Node& member : node.as_members())
      rack.chambers[device_named(rack, member.key, member)] = read_chamber(member);
  });
  section("recovery", [&](const Node& node) { read_recovery(node, rack.recovery); });
  section("storage", [&](const Node& node) { read_storage(node, rack.storage); });
  section("alerts", [&](const Node& node) { rack.alerts = read_alert_settings(node); });
  section("mqtt", [&](const Node& node) { rack.mqtt = read_mqtt_settings(node); });
  section("health", [&](const Node& node) { read_health(node, rack.health); });
  check_sharing(rack, problems);
  problems.attempt([&] { fields.finish(); });
  problems.throw_if_any();
  return rack;
}

}  // namespace cellbench
