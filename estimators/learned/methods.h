#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

std::vector<std::string> method_names();
/// Null for an unknown name.
const Method* find_method(const std::string& name);

}  // namespace cellbench
