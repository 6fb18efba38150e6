// Protocols written for other programs, rewritten in ours. Both throw InputError naming the place in the original.
// What will run differently here is added to `warnings`.
#pragma once

#include "core/document.h"

namespace cellbench {

/// The JSON of PyBaMM's Experiment.to_config, or a list of its step strings. There, discharge is positive.
Node import_pybamm(const Node& experiment, std::vector<std::string>* warnings = nullptr);

/// aurora-unicycler JSON. There, charge is positive and currents are in mA.
Node import_unicycler(const Node& method, std::vector<std::string>* warnings = nullptr);

enum class ProtocolFormat { native, pybamm, unicycler };

ProtocolFormat protocol_format(const Node& document);

/// Recognises the format by its content. A protocol of our own comes back as it is.
Node to_native_protocol(const Node& document, std::vector<std::string>* warnings = nullptr);

/// As JSON with a step on each line.
std::string protocol_text(const Node& protocol);

}  // namespace cellbench
