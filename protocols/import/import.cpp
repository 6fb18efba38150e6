#include "protocols/import/import.h"

#include <algorithm>

#include "protocols/import/make_node.h"

namespace cellbench {

void assign_paths(Node& node, const std::string& path) {
  node.place.path = path;
  for (size_t i = 0; i < node.children.size(); ++i) {
    Node& child = node.children[i];
    assign_paths(child,
                 node.is_list() ? path + "[" + std::to_string(i) + "]" : path + (path.empty() ? "" : ".") + child.key);
  }
}

Node to_native_protocol(const Node& document) {
  const Node* steps = document.find("steps");
  const auto is_typed = [](const Node& step) { return step.find("type") != nullptr; };
  const bool flat_pybamm = steps != nullptr && std::any_of(steps->children.begin(), steps->children.end(), is_typed);
  Node native = document.find("method") != nullptr ? import_unicycler(document)
                : document.is_list() || flat_pybamm || (steps == nullptr && document.find("cycles") != nullptr)
                    ? import_pybamm(document)
                    : document;
  assign_paths(native);
  return native;
}

}  // namespace cellbench
