// The lines that Lawicel-style serial adapters speak.
#pragma once

#include <optional>

#include "formats/can/frame.h"

namespace cellbench {

inline constexpr char kSlcanDone = '\r';
inline constexpr char kSlcanRefused = '\a';

/// The length, with its end, of the line that `pending` starts with, or 0 if more must come.
/// Noise too long to be a line counts as one, so that it cannot pile up.
size_t slcan_line_length(std::string_view pending);
/// Nothing unless the line, with its end, is a frame.
std::optional<CanFrame> parse_slcan_line(std::string_view line);
/// With its end.
std::string slcan_line(const CanFrame& frame);

}  // namespace cellbench
