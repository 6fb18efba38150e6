#include "core/document.h"

#include <fmt/format.h>

#include <filesystem>

#include "core/text.h"

namespace cellbench {
namespace {

void expect(const Node& node, Node::Kind kind, std::string_view wanted) {
  static constexpr const char* kFound[] = {"null", "true or false", "a number", "text", "a list", "an object"};
  if (node.kind != kind) node.fail(fmt::format("expected {}, found {}", wanted, kFound[static_cast<int>(node.kind)]));
}

/// With a point, or with a comma that cannot be a thousands separator.
std::optional<double> typed_number(std::string_view text) {
  std::string plain(text);
  const size_t comma = plain.find(',');
  if (comma == std::string::npos) return parse_number(plain);
  if (plain.size() == comma + 4 && plain.find_first_of("123456789") < comma) return std::nullopt;
  plain[comma] = '.';
  return parse_number(plain);
}

}  // namespace

void Node::fail(std::string cause, std::string fix) const { throw InputError(place, std::move(cause), std::move(fix)); }

bool Node::as_bool() const {
  expect(*this, Kind::boolean, "true or false");
  return number != 0;
}

double Node::as_number(double min, double max) const {
  const std::optional<double> typed = is_text() ? typed_number(trim(text)) : std::nullopt;
  if (is_text() && !typed) fail(fmt::format("\"{}\" is not a number", text), "Write it with a point and no unit.");
  if (!typed) expect(*this, Kind::number, "a number");
  const double value = typed.value_or(number);
  if (value < min) fail(fmt::format("{} is too small: the least is {}", value, min));
  if (value > max) fail(fmt::format("{} is too large: the most is {}", value, max));
  return value;
}

long Node::as_integer(long min, long max) const {
  const double value = as_number(static_cast<double>(min), static_cast<double>(max));
  if (value != std::floor(value)) fail(fmt::format("{} is not a whole number", value));
  return static_cast<long>(value);
}

const std::string& Node::as_text() const {
  expect(*this, Kind::text, "text");
  return text;
}

std::string Node::as_path() const {
  const std::string_view name = trim(as_text());
  if (name.empty() || name.find('\0') != std::string_view::npos) fail("this is not the name of a file");
  return std::filesystem::path(place.source).parent_path() / name;
}

size_t Node::as_choice(const std::vector<std::string>& choices) const {
  const std::string typed = lower(trim(as_text()));
  for (size_t i = 0; i < choices.size(); ++i) {
    if (lower(choices[i]) == typed) return i;
  }
  fail(fmt::format("\"{}\" is not known here", text), suggest(typed, choices));
}

const std::vector<Node>& Node::as_list() const {
  expect(*this, Kind::list, "a list in [ ]");
  return children;
}

const std::vector<Node>& Node::as_members() const {
  expect(*this, Kind::object, "an object in { }");
  return children;
}

const Node* Node::find(std::string_view name) const {
  if (!is_object()) return nullptr;
  const std::string wanted = lower(name);
  for (const Node& member : children) {
    if (member.kind != Kind::null && lower(member.key) == wanted) return &member;
  }
  return nullptr;
}

Fields::Fields(const Node& object) : object_(object) { object.as_members(); }

const Node* Fields::optional(const std::string& name) {
  asked_.insert(lower(name));
  return object_.find(name);
}

const Node& Fields::required(const std::string& name) {
  if (const Node* member = optional(name)) return *member;
  for (const Node& member : object_.children) {
    const std::string hint = suggest(member.key, {name});
    if (!asked_.contains(lower(member.key)) && hint.starts_with("Did")) {
      member.fail(fmt::format("\"{}\" is missing, and \"{}\" stands here", name, member.key), hint);
    }
  }
  object_.fail(fmt::format("\"{}\" is missing", name));
}

double Fields::number(const std::string& name, double fallback, double min, double max) {
  const Node* member = optional(name);
  return member != nullptr ? member->as_number(min, max) : fallback;
}

long Fields::integer(const std::string& name, long fallback, long min, long max) {
  const Node* member = optional(name);
  return member != nullptr ? member->as_integer(min, max) : fallback;
}

bool Fields::flag(const std::string& name, bool fallback) {
  const Node* member = optional(name);
  return member != nullptr ? member->as_bool() : fallback;
}

std::string Fields::text(const std::string& name, const std::string& fallback) {
  const Node* member = optional(name);
  return member != nullptr ? member->as_text() : fallback;
}

void Fields::format_version(long latest) {
  const Node* member = optional("format");
  if (member != nullptr && member->as_integer(1, 1000000) > latest) {
    member->fail(fmt::format("this release reads formats up to {}", latest), "Upgrade cellbench.");
  }
}

void Fields::finish() const {
  Problems problems;
  for (const Node& member : object_.children) {
    if (asked_.contains(lower(member.key)) || member.key == "$schema") continue;
    problems.add({member.place, fmt::format("unknown key \"{}\"", member.key),
                  suggest(member.key, {asked_.begin(), asked_.end()})});
  }
  problems.throw_if_any();
}

}  // namespace cellbench
