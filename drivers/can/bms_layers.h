// Where a BMS's mapping comes from: a preset, the lab's own mapping on top of it, and the device's entry on top of
// both.
#pragma once

#include "core/document.h"
#include "core/embedded.h"
#include "formats/can/dbc.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_bms();

/// One mapping from all the layers. Each part keeps its place in its own file. Throws InputError.
Node merge_bms_layers(Fields& settings);
bool is_built_in(const Node& node);
/// The file that a mapping's "dbc" names, which is beside the mapping: built in if that is.
Dbc load_bms_dbc(const Node& name);

}  // namespace cellbench
