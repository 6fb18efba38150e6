#pragma once

#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "core/errors.h"
#include "core/sample.h"

namespace cellbench {

/// A value in a JSON document that a person wrote. It knows its place, so that every complaint can name it.
/// Accessors throw InputError when the value is of another kind.
struct Node {
  enum class Kind { null, boolean, number, text, list, object };

  Kind kind = Kind::null;
  Place place;
  std::string key;  ///< Set on the members of an object.
  double number = 0;
  std::string text;
  std::vector<Node> children;

  bool is_text() const { return kind == Kind::text; }
  bool is_number() const { return kind == Kind::number; }
  bool is_list() const { return kind == Kind::list; }
  bool is_object() const { return kind == Kind::object; }

  bool as_bool() const;
  /// A number, or text that holds only one.
  double as_number(double min = -kUnlimited, double max = kUnlimited) const;
  long as_integer(long min, long max) const;
  const std::string& as_text() const;
  /// A file's name. A relative one counts from the folder of the document.
  std::string as_path() const;
  /// The position in `choices` of this text, in any letter case.
  size_t as_choice(const std::vector<std::string>& choices) const;
  const std::vector<Node>& as_list() const;
  const std::vector<Node>& as_members() const;

  /// The member of that name, in any letter case; null if it is absent or JSON null.
  const Node* find(std::string_view name) const;
  /// Compact JSON.
  std::string dump() const;

  [[noreturn]] void fail(std::string cause, std::string fix = {}) const;
};

inline constexpr size_t kMaxDocumentBytes = size_t{8} << 20;
inline constexpr size_t kMaxDocumentDepth = 64;

/// Parses UTF-8 JSON with comments. A key given twice is an error.
Node parse_document(std::string_view text, const std::string& source);

/// Reads an object's members. One that nothing asked for is an error, so a misspelt setting is never ignored.
class Fields {
 public:
  explicit Fields(const Node& object);

  const Node* optional(const std::string& name);
  const Node& required(const std::string& name);

  double number(const std::string& name, double fallback, double min = -kUnlimited, double max = kUnlimited);
  long integer(const std::string& name, long fallback, long min, long max);
  bool flag(const std::string& name, bool fallback);
  std::string text(const std::string& name, const std::string& fallback = {});
  /// Refuses a document whose "format" is later than this release can read.
  void format_version(long latest);

  /// Throws for all the members that nothing asked for.
  void finish() const;
  const Node& node() const { return object_; }

 private:
  const Node& object_;
  std::set<std::string> asked_;
};

}  // namespace cellbench
