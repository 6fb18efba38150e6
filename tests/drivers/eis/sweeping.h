#pragma once

#include <thread>

#include "core/clock.h"
#include "drivers/device.h"

namespace cellbench {

/// Polls, with virtual time passing, until the sweep ends or the driver gives up on it.
inline Spectrum finish_sweep(EisMeter& meter, VirtualClock& clock) {
  for (;;) {
    if (std::optional<Spectrum> spectrum = meter.poll()) return *spectrum;
    clock.advance_to(clock.monotonic_s() + 0.25);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

}  // namespace cellbench
