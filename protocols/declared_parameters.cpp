#include "protocols/declared_parameters.h"

#include "core/text.h"
#include "protocols/compiler/builder.h"
#include "protocols/import/make_node.h"

namespace cellbench {
namespace {

Node scalar_or_null(const Node* node) {
  return node != nullptr && !node->is_list() && !node->is_object() ? *node : Node{};
}

/// In the compiler's order: what a document includes comes before its own.
void collect(Builder& builder, const Node& document, int depth, std::set<std::string>& included,
             std::vector<DeclaredParameter>& found) {
  const Node* includes = document.find("include");
  for (size_t i = 0; includes != nullptr && depth < kMaxBlockDepth && i < includes->children.size(); ++i) {
    const Node& name = includes->children[i];
    if (!included.insert(name.text).second) continue;
    Problems().attempt([&] { collect(builder, builder.file(name, FileKind::document), depth + 1, included, found); });
  }
  const Node* parameters = document.find("parameters");
  if (parameters == nullptr || !parameters->is_object()) return;
  for (const Node& member : parameters->children) {
    DeclaredParameter parameter{.name = member.key,
                                .description = scalar_or_null(member.find("description")).text,
                                .standard = scalar_or_null(member.is_object() ? member.find("default") : &member),
                                .min = scalar_or_null(member.find("min")),
                                .max = scalar_or_null(member.find("max"))};
    if (parameter.standard.kind != Node::Kind::null && found.size() < kMaxInstructions)
      found.push_back(std::move(parameter));
  }
}

/// Compiled without the steps, so that a mistake in one of those does not hide the values.
std::map<std::string, Displayed> values_of(const Node& protocol, Environment environment) {
  Node bare = make_object(protocol, {{"steps", make_list(protocol, {make_text(protocol, "Rest for 1 s")})}});
  for (const char* key : {"include", "files", "parameters", "limits", "c_rate_basis"}) {
    if (const Node* member = protocol.find(key)) bare.children.push_back(*member);
  }
  std::map<std::string, Displayed> values;
  const auto evaluate = [&] { values = compile_protocol(bare, environment)->parameters; };
  if (!Problems().attempt(evaluate) && !environment.parameters.children.empty()) {
    environment.parameters = {};
    Problems().attempt(evaluate);
  }
  return values;
}

}  // namespace

std::vector<DeclaredParameter> declared_parameters(const Node& protocol, Environment environment) {
  std::vector<DeclaredParameter> parameters;
  std::set<std::string> included;
  Builder builder(environment, protocol);
  collect(builder, protocol, 0, included, parameters);
  if (parameters.empty()) return parameters;
  const std::map<std::string, Displayed> values = values_of(protocol, std::move(environment));
  for (DeclaredParameter& parameter : parameters) {
    if (const auto value = values.find(lower(parameter.name)); value != values.end()) parameter.value = value->second;
  }
  return parameters;
}

}  // namespace cellbench
