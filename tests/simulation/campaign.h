#pragma once

#include <map>

#include "tests/simulation/witness.h"

namespace cellbench {

/// How often each kind of trouble was injected.
using TroubleCounts = std::map<std::string, long>;

/// Runs the production daemon through a scenario in virtual time, with an operator who clears faults and resumes.
/// Without `undisturbed` outlines to compare with, nothing is injected. Returns each run's outline.
std::vector<Outline> run_campaign(const Scenario& scenario, uint64_t seed, const std::vector<Outline>& undisturbed,
                                  TroubleCounts& counts, bool verbose);

}  // namespace cellbench
