#pragma once

#include "estimators/estimator.h"
#include "estimators/signal/resampler.h"

namespace cellbench {

/// What is known of a stretch of dynamic load, apart from its samples.
struct WindowOutline {
  std::string load;  ///< Empty if it was found in the samples rather than announced as a profile.
  double chamber_c = kUnknown;
  double start_voltage_v = kUnknown;
  int64_t cycle = 0;
  double end_s = 0;
  std::string flaw;  ///< Why it cannot be used.
};

/// Cuts a sample stream into windows. A profile step is one window. Elsewhere, as in a file or a protocol that
/// draws random loads step by step, a window is a discharge whose current keeps changing.
///
/// A `Digest` takes a window's samples by `push`, and has a `resampler` that they pass through. At each window's end,
/// `ended` is called with its outline and its digest.
template <class Digest>
struct WindowCutter {
  /// Longer than any stop in a regulatory cycle.
  static constexpr double kLongestIdleS = 120;
  static constexpr double kIdleCRate = 0.01;
  static constexpr double kLoadChangeCRate = 0.05;
  static constexpr int64_t kFewestLoadChanges = 3;
  /// In resampled values.
  static constexpr int64_t kShortestFound = 64;

  double rated_ah = 1;
  Digest blank;

  StepContext step;
  bool open = false;
  WindowOutline window;
  Digest digest = blank;
  Digest at_last_discharge = blank;  ///< So that the rest or charge that ends a window is no part of it.
  bool discharging = false;
  double last_s = kUnknown;
  double last_current_a = 0;
  int64_t load_changes = 0;

  template <class Ended>
  void begin_step(const StepContext& next, Ended&& ended) {
    if (!next.load.empty()) close(ended);
    step = next;
  }

  template <class Ended>
  void observe(const Sample& sample, Ended&& ended) {
    const bool announced = !step.load.empty();
    const bool counts = announced || sample.current_a < -kIdleCRate * rated_ah;
    if (open && !announced &&
        (sample.time_s - last_s > blank.resampler.longest_bridged_s || sample.time_s - window.end_s > kLongestIdleS)) {
      close(ended);
    }
    if (!open) {
      if (!counts) return;
      open = true;
      window = {.load = step.load, .chamber_c = step.chamber_c, .start_voltage_v = sample.voltage_v};
      digest = blank;
      load_changes = 0;
      last_current_a = sample.current_a;
    }
    if (discharging && !counts) at_last_discharge = digest;
    discharging = counts;
    last_s = sample.time_s;
    digest.push(sample);
    if (!counts) return;
    if (std::abs(sample.current_a - last_current_a) > kLoadChangeCRate * rated_ah) {
      ++load_changes;
      last_current_a = sample.current_a;
    }
    window.end_s = sample.time_s;
    window.cycle = step.cycle;
  }

  template <class Ended>
  void end_step(bool whole, Ended&& ended) {
    if (step.load.empty()) return;
    if (!whole) window.flaw = "the profile was cut short";
    close(ended);
  }

  template <class Ended>
  void close(Ended&& ended) {
    if (!open) return;
    open = false;
    const Digest& used = discharging ? digest : at_last_discharge;
    if (window.load.empty() && (used.resampler.count < kShortestFound || !load_varies())) return;
    ended(window, used);
  }

  bool load_varies() const { return load_changes >= kFewestLoadChanges; }
};

}  // namespace cellbench
