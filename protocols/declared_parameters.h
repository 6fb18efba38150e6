#pragma once

#include "protocols/compile.h"

namespace cellbench {

/// A parameter as its protocol writes it. `min` and `max` are null if it has none.
struct DeclaredParameter {
  std::string name;
  std::string description;
  Node standard;
  Node min;
  Node max;
  Displayed value{kUnknown, ""};  ///< Of the given values if all are right, else of the defaults.
};

/// For a form to ask for them, so it gives what it can of a protocol that has mistakes, and never throws InputError.
std::vector<DeclaredParameter> declared_parameters(const Node& protocol, Environment environment);

}  // namespace cellbench
