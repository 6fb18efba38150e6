// Reads a description's values, and the conditions and steps that name them. Everything throws InputError.
#pragma once

#include "drivers/described/description.h"

namespace cellbench::described {

/// A whole number, which may also be written as "0x11A9".
long read_whole(const Node& node, long min, long max);
/// One line of printable ASCII, with no unfilled "{name}".
std::string read_line(const Node& node);

class Vocabulary {
 public:
  enum class Use { read_number, read_text, read_any, write };

  /// Adds the values to `description`, whose link must have been read.
  Vocabulary(const Node& values, Description& description);

  const Value& value(const Node& name, Use use) const;
  const Value* optional_value(const Node* name, Use use) const;
  /// An object of ports and values, or the name of a row, whose ports are "1", "2" and so on.
  std::map<std::string, const Value*> ports(const Node& node, Use use) const;
  Rating rating(const Node& node, double min, double max) const;
  /// One condition, or a list of them.
  Conditions conditions(const Node& node, const std::vector<std::string>& variables = {}) const;
  Steps steps(const Node& node, const std::vector<std::string>& variables = {}) const;

 private:
  void add_value(const Node& node, const std::string& name, long position);
  void read_conversion(Fields& fields, Value& value) const;
  void read_emulation(const Node& node, Value& value) const;
  Condition condition(const Node& node, const std::vector<std::string>& variables) const;
  Step step(const Node& node, const std::vector<std::string>& variables) const;

  Description& description_;
  std::map<std::string, const Value*> by_name_;
};

/// A number, true or false, one of the value's words, or one of `variables` with or without a minus sign.
Operand read_operand(const Node& node, const Value& value, const std::vector<std::string>& variables);
/// The members of a list, or else the node itself.
std::vector<Node> one_or_many(const Node& node);

}  // namespace cellbench::described
