// What a running daemon says, for the terminal.
#pragma once

#include "daemon/cli/remote.h"

namespace cellbench {

void print_run(const nlohmann::json& run, bool as_json);
void print_channels(const nlohmann::json& channels, bool as_json);
/// Prints readings and events across restarts of the daemon, and returns 0 if the run completes, or 1 if it is stopped
/// or faults. For run 0 it prints every event of the rack, and never returns.
int follow_run(const RemoteFlags& flags, int64_t run_id, bool as_json);

}  // namespace cellbench
