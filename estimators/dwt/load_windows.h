#pragma once

#include <optional>

#include "estimators/dwt/transform.h"
#include "estimators/estimator.h"
#include "estimators/signal/resampler.h"

namespace cellbench {

/// A stretch of dynamic load, reduced to its wavelet energies.
struct LoadWindow {
  std::string load;  ///< Empty if it was found in the samples rather than announced as a profile.
  double chamber_c = kUnknown;
  double start_voltage_v = kUnknown;
  int64_t cycle = 0;
  double end_s = 0;
  WaveletEnergies energies;
  std::string flaw;  ///< Why it cannot be used.
};

/// Cuts a sample stream into windows. A profile step is one window. Elsewhere, as in a file or a protocol that
/// draws random loads step by step, a window is a discharge whose current keeps changing.
struct LoadWindows {
  static constexpr double kSlowestSamplingS = 2.5;

  double rated_ah = 1;

  StepContext step;
  bool open = false;
  LoadWindow window;
  Resampler resampler;
  WaveletTransform transform;
  WaveletTransform at_last_discharge;  ///< So that the rest or charge that ends a window is no part of it.
  bool discharging = false;
  double last_current_a = 0;
  int64_t load_changes = 0;

  std::optional<LoadWindow> begin_step(const StepContext& next);
  std::optional<LoadWindow> observe(const Sample& sample);
  std::optional<LoadWindow> end_step(bool whole);
  std::optional<LoadWindow> close();
};

}  // namespace cellbench
