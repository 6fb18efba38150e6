#include "drivers/described/source.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "formats/text_file.h"

namespace cellbench::described {
namespace {

constexpr long kLatestFormat = 1;
constexpr size_t kLargestFileBytes = size_t{1} << 20U;
/// The entry's other settings, and the counter of a row of values.
constexpr std::string_view kTakenNames[] = {"driver",    "description", "address", "unit",   "framing",
                                            "timeout_s", "gap_s",       "baud",    "parity", "stop_bits",
                                            "trace",     "serial",      "n"};

Node load(Fields& entry) {
  const EmbeddedFile* built_in = find_by_stem(embedded_instruments(), trim(entry.required("driver").as_text()));
  if (built_in != nullptr) return parse_built_in(*built_in);
  const Node& given = entry.required("description");
  if (!given.is_text()) return given;
  const std::string path = given.as_path();
  return parse_document(read_text_file(path, kLargestFileBytes), path);
}

/// Only ever a number, so that nothing in a rack file can add to a command.
double read_parameter(const Node& declaration, Fields& entry) {
  const std::string& name = declaration.key;
  const bool is_plain = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_") == std::string::npos;
  if (name.empty() || !is_plain || std::ranges::count(kTakenNames, name) > 0) {
    declaration.fail(fmt::format("a parameter cannot be called \"{}\"", name),
                     "Use small letters, digits and _, and no name that a device's entry has already.");
  }
  Fields fields(declaration);
  const std::string meaning = fields.text("meaning");
  const double min = fields.number("min", -1e9, -1e9, 1e9);
  const double max = fields.number("max", 1e9, min, 1e9);
  const bool whole = fields.flag("whole", false);
  const Node* fallback = fields.optional("default");
  fields.finish();
  const Node* given = entry.optional(name);
  if (given == nullptr) given = fallback;
  if (given == nullptr) entry.node().fail(fmt::format("\"{}\" is missing", name), meaning);
  if (!whole) return given->as_number(min, max);
  return static_cast<double>(given->as_integer(std::lround(std::ceil(min)), std::lround(std::floor(max))));
}

}  // namespace

Node parse_built_in(const EmbeddedFile& file) { return parse_document(file.content, std::string(file.name)); }

void fill(Node& node, const std::string& name, double number) {
  const std::string mark = "{" + name + "}";
  for (size_t at = node.text.find(mark); at != std::string::npos; at = node.text.find(mark, at)) {
    node.text.replace(at, mark.size(), fmt::format("{:.12g}", number));
  }
  for (Node& child : node.children) fill(child, name, number);
}

Node filled_description(Fields& entry) {
  const Node written = load(entry);
  Fields fields(written);
  fields.required("format");
  fields.format_version(kLatestFormat);
  Node filled = written;
  if (const Node* parameters = fields.optional("parameters")) {
    for (const Node& parameter : parameters->as_members())
      fill(filled, parameter.key, read_parameter(parameter, entry));
  }
  return filled;
}

}  // namespace cellbench::described
