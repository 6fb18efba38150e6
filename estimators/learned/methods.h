#pragma once

#include "estimators/learned/method.h"
#include "estimators/registry.h"

namespace cellbench {

std::vector<std::string> method_names();
std::vector<EstimatorCard> method_cards();
/// Null for an unknown name.
const Method* find_method(const std::string& name);

}  // namespace cellbench
