#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

/// For each sound EIS checkpoint with a number above `after`: its circuit and Kramers-Kronig check, and the nearest
/// online spectrum of the same state with its circuit and score. Read in order, it is the trend over life.
nlohmann::json describe_impedance(Database& database, int64_t run_id, int64_t after, int64_t limit);

}  // namespace cellbench
