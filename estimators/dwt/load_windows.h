#pragma once

#include "estimators/dwt/transform.h"
#include "estimators/signal/window_cutter.h"

namespace cellbench {

/// A stretch of dynamic load, reduced to its wavelet energies.
struct LoadWindow : WindowOutline {
  WaveletEnergies energies;
};

struct WaveletDigest {
  Resampler resampler{.longest_bridged_s = 2.5};
  WaveletTransform transform;

  void push(const Sample& sample) {
    resampler.push(sample.time_s, sample.voltage_v, [this](double voltage_v) { transform.push(voltage_v); });
  }
};

/// Each call returns the windows that it ended.
struct LoadWindows {
  WindowCutter<WaveletDigest> cutter;

  std::vector<LoadWindow> begin_step(const StepContext& next);
  std::vector<LoadWindow> observe(std::span<const Sample> samples);
  std::vector<LoadWindow> end_step(bool whole);
  std::vector<LoadWindow> close();
};

}  // namespace cellbench
