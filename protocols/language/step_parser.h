#pragma once

#include "protocols/language/expression_parser.h"
#include "protocols/language/step.h"

namespace cellbench {

inline constexpr size_t kMaxStepLength = 1000;

/// Parses a string such as "Charge at 0.5C until 4.2 V". Throws InputError for one that is malformed, ambiguous or
/// meaningless on a real cell. The step may still lack an end: its object can add some.
Step parse_step(std::string_view text, const Names& names, const Place& place);

/// Parses what follows "until" for that step: a value such as "2.5 V" or "< 30 °C", or a condition.
End parse_end(std::string_view text, const Step& step, const Names& names, const Place& place);

}  // namespace cellbench
