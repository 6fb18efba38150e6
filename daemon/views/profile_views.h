// A load profile as JSON and CSV, the same for the API and the command line. The last row only marks the end.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "profiles/profile_builder.h"

namespace cellbench {

nlohmann::json describe_profile(const BuiltProfile& built);
std::string profile_csv(const PowerProfile& profile);

}  // namespace cellbench
