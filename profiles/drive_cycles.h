#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/load_trace.h"

namespace cellbench {

/// A regulatory speed table at 1 Hz, by its name in any letter case.
std::optional<LoadTrace> built_in_cycle(std::string_view name);
std::vector<std::string> built_in_cycle_names();

/// True for "wltc" and "wltp", which leave the class to the vehicle.
bool asks_for_wltc_class(std::string_view name);
/// True for whatever ProfileRequest::cycle takes.
bool is_cycle_name(std::string_view name);

}  // namespace cellbench
