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

ProtocolFormat protocol_format(const Node& document) {
  if (document.find("method") != nullptr) return ProtocolFormat::unicycler;
  const Node* steps = document.find("steps");
  const auto is_typed = [](const Node& step) { return step.find("type") != nullptr; };
  const bool is_pybamm = steps != nullptr ? std::any_of(steps->children.begin(), steps->children.end(), is_typed)
                                          : document.is_list() || document.find("cycles") != nullptr;
  return is_pybamm ? ProtocolFormat::pybamm : ProtocolFormat::native;
}

Node to_native_protocol(const Node& document, std::vector<std::string>* warnings) {
  const ProtocolFormat format = protocol_format(document);
  Node native = format == ProtocolFormat::unicycler ? import_unicycler(document, warnings)
                : format == ProtocolFormat::pybamm  ? import_pybamm(document, warnings)
                                                    : document;
  assign_paths(native);
  return native;
}

}  // namespace cellbench
