#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/store/database.h"

namespace cellbench {

/// The kind of event that an operator's note is.
inline constexpr const char* kOperatorNote = "operator_note";

/// What a plot of that time marks: steps, cycles, gaps, checkpoints, problems, pauses and notes. However long the range
/// is, the reply is bounded.
nlohmann::json describe_marks(Database& database, int64_t run_id, double from_s, double to_s);

}  // namespace cellbench
