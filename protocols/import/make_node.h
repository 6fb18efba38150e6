// Builds the nodes of an imported protocol. Each keeps the place of what it came from, so that an error found later,
// by the compiler, still points at the line that the user wrote.
#pragma once

#include "core/document.h"

namespace cellbench {

/// Gives every node the path that it has in the new protocol, which names positions in a saved run.
void assign_paths(Node& node, const std::string& path = {});

inline Node make_text(const Node& from, std::string text) {
  return {.kind = Node::Kind::text, .place = from.place, .text = std::move(text)};
}

inline Node make_number(const Node& from, double number) {
  return {.kind = Node::Kind::number, .place = from.place, .number = number};
}

inline Node make_list(const Node& from, std::vector<Node> items = {}) {
  return {.kind = Node::Kind::list, .place = from.place, .children = std::move(items)};
}

inline void set_member(Node& object, std::string key, Node value) {
  value.key = std::move(key);
  object.children.push_back(std::move(value));
}

inline Node make_object(const Node& from, const std::vector<std::pair<std::string, Node>>& members = {}) {
  Node object{.kind = Node::Kind::object, .place = from.place};
  for (const auto& [key, value] : members) set_member(object, key, value);
  return object;
}

}  // namespace cellbench
