// Protocols written for other programs, rewritten in ours. Both throw InputError naming the place in the original.
#pragma once

#include "core/document.h"

namespace cellbench {

/// The JSON of PyBaMM's Experiment.to_config, or a list of its step strings. There, discharge is positive.
Node import_pybamm(const Node& experiment);

/// aurora-unicycler JSON. There, charge is positive and currents are in mA.
Node import_unicycler(const Node& method);

/// Recognises the format by its content. A protocol of our own comes back as it is.
Node to_native_protocol(const Node& document);

}  // namespace cellbench
