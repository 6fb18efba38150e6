#pragma once

#include <string>
#include <vector>

#include "core/load_trace.h"

namespace cellbench {

inline constexpr size_t kMaxTraceRows = 5'000'000;

/// A user's speed or power trace, named after its file. Throws InputError. What was assumed goes to `warnings`.
LoadTrace read_trace_file(const std::string& path, std::vector<std::string>* warnings = nullptr);

}  // namespace cellbench
