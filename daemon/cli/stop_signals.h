#pragma once

namespace cellbench {

/// Keeps SIGTERM, SIGINT and SIGHUP for `stop_signal_within`. Call it before any thread starts.
void hold_stop_signals();
/// Waits this long for one of them. True if it came.
bool stop_signal_within(double duration_s);

}  // namespace cellbench
