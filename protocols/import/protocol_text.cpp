// A protocol laid out for people to edit.
#include "core/text.h"
#include "protocols/import/import.h"
#include "protocols/import/make_node.h"

namespace cellbench {
namespace {

bool is_block(const Node& node) {
  return node.is_list() && !node.children.empty() && (node.key == "steps" || node.key == "then" || node.key == "else");
}

/// Only blocks of steps and the top level take more than one line.
std::string laid_out(const Node& node, const std::string& indent, bool is_top = false) {
  if (!node.is_list() && !node.is_object()) return node.dump();
  const bool breaks = is_top || is_block(node);
  const std::string inner = breaks ? indent + "  " : indent;
  std::vector<std::string> parts;
  parts.reserve(node.children.size());
  for (const Node& child : node.children)
    parts.push_back((node.is_object() ? make_text(child, child.key).dump() + ": " : "") + laid_out(child, inner));
  const std::string body = breaks ? "\n" + inner + join(parts, ",\n" + inner) + "\n" + indent : join(parts);
  return node.is_object() ? "{" + body + "}" : "[" + body + "]";
}

}  // namespace

std::string protocol_text(const Node& protocol) { return laid_out(protocol, "", /*is_top=*/true) + "\n"; }

}  // namespace cellbench
