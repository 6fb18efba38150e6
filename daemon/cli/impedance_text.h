// Impedance results in words, for the commands that print them.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <string>

namespace cellbench {

/// Of an ImpedanceScore.
std::string score_text(const nlohmann::json& score);
/// Those of a CircuitFit that are determined.
std::string resistances_text(const nlohmann::json& fit);

}  // namespace cellbench
