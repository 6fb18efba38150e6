#include "drivers/can/bms_layers.h"

#include "core/text.h"
#include "formats/text_file.h"

namespace cellbench {
namespace {

constexpr std::string_view kBuiltIn = "built-in ";
constexpr long kMappingFormat = 1;
/// These are merged entry by entry; any other part is replaced whole.
constexpr std::array kTables = {"values", "alarms", "warnings", "extra", "send"};
/// What differs between two packs of one make can be said in the device's entry.
constexpr std::array kEntryKeys = {"dbc", "bit_rate", "cell_count", "sensor_count", "positive_current", "silence_s"};

/// Null removes a member.
void overlay(Node& object, const Node& member, bool merge_tables) {
  const std::string key = lower(member.key);
  const auto old = std::ranges::find_if(object.children, [&](const Node& own) { return lower(own.key) == key; });
  if (old == object.children.end()) {
    if (member.kind != Node::Kind::null) object.children.push_back(member);
  } else if (member.kind == Node::Kind::null) {
    object.children.erase(old);
  } else if (merge_tables && std::ranges::find(kTables, key) != kTables.end()) {
    for (const Node& entry : member.as_members()) overlay(*old, entry, false);
  } else {
    *old = member;
  }
}

void add_layer(Node& merged, const Node& layer) {
  Fields(layer).format_version(kMappingFormat);
  for (const Node& member : layer.as_members()) {
    if (lower(member.key) != "format") overlay(merged, member, true);
  }
}

Node load_preset(const Node& name) {
  std::vector<EmbeddedFile> presets;
  for (const EmbeddedFile& file : embedded_bms()) {
    if (file.name.ends_with(".json")) presets.push_back(file);
  }
  const EmbeddedFile& preset = presets[name.as_choice(stems_of(presets))];
  return parse_document(preset.content, std::string(kBuiltIn).append(preset.name));
}

}  // namespace

Node merge_bms_layers(Fields& settings) {
  const Node* preset = settings.optional("preset");
  const Node* mapping = settings.optional("mapping");
  if (preset == nullptr && mapping == nullptr) settings.node().fail("a BMS needs a \"preset\", a \"mapping\" or both");
  Node merged{.kind = Node::Kind::object, .place = settings.node().place};
  if (preset != nullptr) add_layer(merged, load_preset(*preset));
  if (mapping != nullptr && mapping->is_text()) {
    add_layer(merged, parse_document(read_text_file(mapping->as_path(), kMaxDocumentBytes), mapping->as_path()));
  } else if (mapping != nullptr) {
    add_layer(merged, *mapping);
  }
  for (const char* key : kEntryKeys) {
    if (const Node* member = settings.optional(key)) overlay(merged, *member, false);
  }
  return merged;
}

bool is_built_in(const Node& node) { return node.place.source.starts_with(kBuiltIn); }

Dbc load_bms_dbc(const Node& name) {
  for (const EmbeddedFile& file : embedded_bms()) {
    if (is_built_in(name) && file.name == name.as_text()) {
      return parse_dbc(file.content, std::string(kBuiltIn).append(file.name));
    }
  }
  return read_dbc(name.as_path());
}

}  // namespace cellbench
