// A run's own copy of its protocol, from which the same program is compiled again after a restart.
#pragma once

#include "daemon/store/batch.h"
#include "protocols/compile.h"

namespace cellbench {

ProtocolVersion copy_protocol(const Node& protocol, const Environment& environment, const Program& program,
                              double utc_s);

/// The environment in which the copy was checked, with the files that it used.
Environment environment_of(const ProtocolVersion& version, const std::string& cell_definition);

}  // namespace cellbench
