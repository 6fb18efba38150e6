#include "daemon/cli/stop_signals.h"

#include <cmath>
#include <csignal>

namespace cellbench {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  // Under nohup, a closed terminal is meant to change nothing.
  struct sigaction hang_up {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);
  return signals;
}

}  // namespace

void hold_stop_signals() {
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed socket or a file at its size limit is an error to handle, not a reason to die with outputs on.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
}

bool stop_signal_within(double duration_s) {
  const sigset_t signals = stop_signals();
  const timespec wait{static_cast<time_t>(duration_s), static_cast<long>(1e9 * std::fmod(duration_s, 1))};
  return sigtimedwait(&signals, nullptr, &wait) >= 0;
}

}  // namespace cellbench
