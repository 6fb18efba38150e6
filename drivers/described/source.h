// Where a description comes from, and the parameters that a rack file fills in.
#pragma once

#include "core/document.h"
#include "core/embedded.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_instruments();

namespace described {

/// The name of the driver whose entry brings its own description.
inline constexpr const char* kOwnDescription = "described";

Node parse_built_in(const EmbeddedFile& file);
/// The entry's description, with each "{parameter}" replaced by its number. Throws InputError.
Node filled_description(Fields& entry);
/// Replaces "{name}" in every text at or below `node`.
void fill(Node& node, const std::string& name, double number);

}  // namespace described
}  // namespace cellbench
