// Every version of the protocol, with its parameters and files, and the cell's definition.
#include <fmt/format.h>

#include "core/document.h"
#include "core/text.h"
#include "daemon/report/sections.h"

namespace cellbench {
namespace {

constexpr size_t kLineLength = 108;
/// A longer file, such as a speed trace, is only named.
constexpr size_t kLongestFileShown = 2000;

std::vector<std::string> members_text(const Node& node, size_t indent);

/// As a person would type it: what fits stays on one line. `column` is where it starts.
std::string typed_text(const Node& node, size_t indent = 0, size_t column = 0) {
  if (node.children.empty()) return node.dump();
  const std::vector<std::string> members = members_text(node, indent + 2);
  const std::string open = node.is_list() ? "[" : "{";
  const std::string close = node.is_list() ? "]" : "}";
  const std::string flat = join(members);
  if (column + flat.size() <= kLineLength && flat.find('\n') == std::string::npos) return open + flat + close;
  const std::string margin = "\n" + std::string(indent, ' ');
  return open + margin + "  " + join(members, "," + margin + "  ") + margin + close;
}

std::vector<std::string> members_text(const Node& node, size_t indent) {
  std::vector<std::string> members;
  for (const Node& child : node.children) {
    const std::string key = node.is_object() ? to_text(child.key) + ": " : "";
    members.push_back(key + typed_text(child, indent, indent + key.size()));
  }
  return members;
}

std::string value_text(const Node& node) { return node.is_text() ? node.text : node.dump(); }

TextTable parameter_table(const Node& protocol, const Node& given) {
  TextTable table{{{"Parameter"}, {"Value"}, {"The protocol's default"}}};
  const Node* declared = protocol.is_object() ? protocol.find("parameters") : nullptr;
  if (declared == nullptr) return table;
  for (const Node& parameter : declared->children) {
    const Node* set = given.is_object() ? given.find(parameter.key) : nullptr;
    table.rows.push_back({parameter.key, value_text(set != nullptr ? *set : parameter),
                          set != nullptr ? value_text(parameter) : "the same"});
  }
  return table;
}

void add_definition(const Node& definition, HtmlPage& page) {
  if (!definition.is_object()) return page.code(typed_text(definition));
  std::vector<std::pair<std::string, std::string>> facts;
  for (const Node& field : definition.children) {
    if (field.key != "format") facts.emplace_back(field.key, value_text(field));
  }
  page.facts(facts);
}

void add_files(const Node& files, HtmlPage& page) {
  for (const Node& file : files.children) {
    if (file.text.size() > kLongestFileShown) {
      page.paragraph(fmt::format("It uses {}, of which the run keeps a copy ({}).", file.key,
                                 count_text(std::ssize(file.text), "byte")));
    } else {
      page.subheading("It uses " + file.key);
      add_definition(parse_document(file.text, file.key), page);
    }
  }
}

}  // namespace

void add_protocol(const ReportedRun& run, HtmlPage& page) {
  page.section("Protocol");
  // Not through list_of_run(), whose JSON sorts the keys and so would put "else" before "if".
  Rows version = run.database.query(
      "SELECT version, utc_s, protocol, parameters, files FROM protocol_versions WHERE run_id = ? ORDER BY version",
      run.row.id);
  std::string last_protocol;
  std::string last_files;
  while (version.next()) {
    page.subheading(fmt::format("Version {}, of {} UTC", version.integer(0), date_text(version.real(1))));
    const Node protocol = parse_document(version.bytes(2), "the run's protocol");
    page.table(parameter_table(protocol, parse_document(version.bytes(3), "the run's parameters")));
    if (std::exchange(last_protocol, version.text(2)) == version.bytes(2)) {
      page.paragraph("The steps are those of the version before.");
    } else {
      page.code(typed_text(protocol));
    }
    if (std::exchange(last_files, version.text(4)) != version.bytes(4))
      add_files(parse_document(last_files, "the run's files"), page);
  }
  if (last_protocol.empty())
    return page.no_data(run.row.source == "replay" ? "A replayed file has no protocol." : "No protocol is stored.");
  page.subheading("Cell definition");
  add_definition(parse_document(run.row.cell_definition, "the run's cell"), page);
}

}  // namespace cellbench
