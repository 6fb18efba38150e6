// Node to and from JSON text: the only part of the document reader that needs the JSON library.
#include <fmt/format.h>

#include <nlohmann/json.hpp>

#include "core/document.h"
#include "core/text.h"

namespace cellbench {
namespace {

constexpr size_t kMaxNodes = 500000;

/// The library reports no positions for values, so its input counts the lines that it consumes.
struct LineCounter {
  long line = 1;
  long token_line = 1;  ///< Of the last character that was not blank: a number is only known to end after it.
};

struct CountingIterator {
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = const char&;

  const char* at;
  LineCounter* counter;

  reference operator*() const { return *at; }
  CountingIterator& operator++() {
    if (*at == '\n') ++counter->line;
    if (*at > ' ') counter->token_line = counter->line;
    ++at;
    return *this;
  }
  bool operator==(const CountingIterator& other) const { return at == other.at; }
};

class TreeBuilder final : public nlohmann::json_sax<nlohmann::json> {
 public:
  TreeBuilder(const std::string& source, const LineCounter& counter) : source_(source), counter_(counter) {}

  Node root;

  bool null() override { return scalar(Node::Kind::null, 0); }
  bool boolean(bool value) override { return scalar(Node::Kind::boolean, value ? 1 : 0); }
  bool number_integer(number_integer_t value) override { return number_float(static_cast<double>(value), {}); }
  bool number_unsigned(number_unsigned_t value) override { return number_float(static_cast<double>(value), {}); }
  bool number_float(number_float_t value, const string_t& /*text*/) override {
    return scalar(Node::Kind::number, value);
  }
  bool string(string_t& value) override {
    add(Node::Kind::text).text = std::move(value);
    return true;
  }
  bool binary(binary_t& /*value*/) override { return false; }
  bool start_object(size_t /*size*/) override { return open(Node::Kind::object); }
  bool start_array(size_t /*size*/) override { return open(Node::Kind::list); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    key_ = trim(name);
    if (key_.size() > 200) throw InputError(here(), "a key is longer than 200 characters");
    if (!open_.back().keys.insert(lower(key_)).second) {
      throw InputError(here(), fmt::format("the key \"{}\" is given twice", key_), "Remove one.");
    }
    return true;
  }

  bool parse_error(size_t /*byte*/, const std::string& /*token*/, const nlohmann::json::exception& error) override {
    std::string cause = error.what();
    if (const size_t start = cause.find(" - "); start != std::string::npos) cause.erase(0, start + 3);
    cause = cause.substr(0, cause.find("; last read"));
    if (cause.starts_with("unexpected number literal; expected string literal")) {
      throw InputError(here(), "this is not valid JSON: a number stands where a key belongs",
                       "If that is a decimal comma, write a point.");
    }
    throw InputError(here(), "this is not valid JSON: " + cause,
                     "Look for a missing or extra comma, quote or bracket here or on the line before.");
  }

 private:
  struct Open {
    Node* node;
    std::set<std::string> keys;
  };

  Place here() const { return {source_, counter_.token_line, {}}; }

  Node& add(Node::Kind kind) {
    if (++nodes_ > kMaxNodes) throw InputError(here(), fmt::format("there are more than {} values", kMaxNodes));
    Node node{.kind = kind, .place = here()};
    if (open_.empty()) return root = std::move(node);
    Node& parent = *open_.back().node;
    const std::string& path = parent.place.path;
    if (parent.is_object()) {
      node.key = key_;
      node.place.path = path.empty() ? key_ : path + "." + key_;
    } else {
      node.place.path = fmt::format("{}[{}]", path, parent.children.size());
    }
    if (node.place.path.size() > 400) throw InputError(here(), "this is nested too deeply");
    return parent.children.emplace_back(std::move(node));
  }

  bool scalar(Node::Kind kind, double value) {
    add(kind).number = value;
    return true;
  }

  bool open(Node::Kind kind) {
    if (open_.size() >= kMaxDocumentDepth) {
      throw InputError(here(), fmt::format("brackets are nested more than {} deep", kMaxDocumentDepth));
    }
    open_.push_back({&add(kind), {}});
    return true;
  }

  bool close() {
    open_.pop_back();
    return true;
  }

  const std::string& source_;
  const LineCounter& counter_;
  std::vector<Open> open_;
  std::string key_;
  size_t nodes_ = 0;
};

/// Lines of plain words above a document's opening brace are a title.
size_t title_length(std::string_view text) {
  const size_t first_mark = text.find_first_of("{}[]\"/");
  if (first_mark == std::string_view::npos || (text[first_mark] != '{' && text[first_mark] != '/')) return 0;
  const size_t line_start = text.rfind('\n', first_mark) + 1;
  return trim(text.substr(line_start, first_mark - line_start)).empty() ? line_start : 0;
}

std::string quoted(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

}  // namespace

Node parse_document(std::string_view text, const std::string& source) {
  if (text.size() > kMaxDocumentBytes) {
    throw InputError({source}, fmt::format("it is larger than {} MiB", kMaxDocumentBytes >> 20));
  }
  if (trim(text).empty()) throw InputError({source}, "it is empty");
  const std::string_view title = text.substr(0, title_length(text));
  text.remove_prefix(title.size());
  LineCounter counter;
  counter.token_line = counter.line += std::count(title.begin(), title.end(), '\n');
  TreeBuilder builder(source, counter);
  nlohmann::json::sax_parse(CountingIterator{text.data(), &counter},
                            CountingIterator{text.data() + text.size(), &counter}, &builder,
                            nlohmann::json::input_format_t::json, /*strict=*/true, /*ignore_comments=*/true);
  return std::move(builder.root);
}

std::string Node::dump() const {
  if (kind == Kind::null) return "null";
  if (kind == Kind::boolean) return number != 0 ? "true" : "false";
  if (is_number()) return fmt::format("{}", number);
  if (is_text()) return quoted(text);
  std::vector<std::string> parts;
  parts.reserve(children.size());
  for (const Node& child : children)
    parts.push_back(is_object() ? quoted(child.key) + ":" + child.dump() : child.dump());
  return is_object() ? "{" + join(parts, ",") + "}" : "[" + join(parts, ",") + "]";
}

}  // namespace cellbench
