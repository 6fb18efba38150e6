#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

/// How far a measure of this name must move before that is more than noise.
double least_margin(const std::string& name, double value);

/// Takes the label off the few examples that would bend a least-squares fit, in a table with no flags: a capacity that
/// dips or leaps for one cycle, and an input far from all others, such as a new cell's first charge from half full.
void unlabel_strays(const Method& method, std::span<CellHistory> cells);

}  // namespace cellbench
