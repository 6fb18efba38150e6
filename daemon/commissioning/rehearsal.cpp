#include "daemon/commissioning/rehearsal.h"

#include <algorithm>
#include <filesystem>

#include "core/json.h"
#include "core/random.h"
#include "core/text.h"
#include "daemon/rack/devices.h"

namespace cellbench {
namespace {

namespace fs = std::filesystem;

/// The new rack file may lie in another folder than the files that the old one names.
void anchor_files(Json& value, const fs::path& folder, const std::string& key = {}) {
  if (value.is_structured()) {
    for (const auto& member : value.items()) anchor_files(member.value(), folder, lower(trim(member.key())));
  }
  if (!value.is_string()) return;
  const fs::path name = trim(value.get_ref<const std::string&>());
  std::error_code ignored;
  if ((name.has_extension() || key.ends_with("_file")) && fs::is_regular_file(folder / name, ignored))
    value = fs::absolute(folder / name).string();
}

/// Keys may be in any letter case.
void erase_member(Json& object, const std::string& key) {
  for (auto member = object.begin(); member != object.end();)
    member = lower(trim(member.key())) == key ? object.erase(member) : std::next(member);
}

}  // namespace

Rehearsal::Rehearsal(const Node& rack, const Clock& clock, const Options& options) : server_(options.folder) {
  const RackConfig config = read_rack(rack);
  // The drivers check the settings, so that an emulator need not.
  SimWorld unused;
  const Devices checked(config, clock, unused);

  std::map<std::string, std::vector<Binding>> bindings;
  for (const ChannelConfig& channel : config.channels) {
    SimSlot& slot = world_.slots[channel.name];
    if (channel.chamber) slot.air = &world_.chambers[channel.chamber.device];
    slot.cell.emplace(options.cell_on(channel.name), hash_text(channel.name), slot.ambient_c());
    for (const PortName* port : channel.ports()) {
      bindings[port->device].push_back(
          {port->port, channel.name, channel.chamber.device, static_cast<bool>(channel.multiplexer)});
    }
  }
  const fs::path folder = fs::path(rack.place.source).parent_path();
  Json document = Json::parse(rack.dump());
  for (const char* key : {"devices", "chambers", "emulated"}) erase_member(document, key);
  document["emulated"] = true;
  for (const auto& [name, wired] : bindings) {
    const Node& settings = config.devices.at(name);
    Json& entry = document["devices"][name] =
        Json::parse(server_.add(settings, {name, clock, world_, wired, options.can_interface}));
    anchor_files(entry, folder);
    if (driver_of(settings).emulate != nullptr) device_names_.push_back(name);
    if (config.chambers.contains(name))
      document["chambers"][name] = Json::parse(rack.find("chambers")->find(name)->dump());
  }
  if (const Node* alerts = rack.find("alerts")) {
    anchor_files(document[alerts->key], folder);
    // A rehearsal's heartbeat would hide the death of the real rack.
    erase_member(document[alerts->key], "heartbeat");
  }
  // And its messages would pass for the real rack's.
  erase_member(document, "mqtt");
  rack_text_ = to_text(document, 2) + "\n";
  server_.start();
}

}  // namespace cellbench
