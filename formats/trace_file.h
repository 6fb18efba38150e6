#pragma once

#include <string>
#include <vector>

#include "core/load_trace.h"
#include "formats/input_file.h"

namespace cellbench {

inline constexpr size_t kMaxTraceRows = 5'000'000;

/// A user's speed or power trace, named after its file. Throws InputError. What was assumed goes to `warnings`.
LoadTrace read_trace_file(const InputFile& file, std::vector<std::string>* warnings = nullptr);

/// An object of equally long lists, as a protocol holds a trace.
std::string trace_as_json(const LoadTrace& trace);

}  // namespace cellbench
