#pragma once

#include <algorithm>
#include <cstdint>

#include "core/sample.h"

namespace cellbench {

/// Drops a sample whose voltage stands far out from both of its neighbours, unless the current does so too.
/// It holds one sample back until `finish`.
struct SpikeFilter {
  static constexpr double kTypicalSteps = 8;
  static constexpr double kSmallestSpikeV = 0.005;
  /// Of the largest current so far.
  static constexpr double kSmallestCurrentSpike = 0.02;
  static constexpr int64_t kStepsRemembered = 32;

  Sample before;
  Sample held;
  int64_t count = 0;
  int64_t dropped = 0;
  double typical_step_v = 0;
  double largest_current_a = 0;

  template <class Emit>
  void push(const Sample& next, Emit&& emit) {
    if (count >= 2 && is_spike(next)) {
      ++dropped;
    } else if (count >= 1) {
      if (count >= 2) {
        const double step_v = std::abs(held.voltage_v - before.voltage_v);
        typical_step_v += (step_v - typical_step_v) / static_cast<double>(std::min(count - 1, kStepsRemembered));
      }
      largest_current_a = std::max(largest_current_a, std::abs(held.current_a));
      emit(before = held);
    }
    held = next;
    ++count;
  }

  template <class Emit>
  void finish(Emit&& emit) const {
    if (count > 0) emit(held);
  }

 private:
  static double excess(double value, double left, double right) {
    return value - std::clamp(value, std::min(left, right), std::max(left, right));
  }

  bool is_spike(const Sample& next) const {
    const double excess_v = excess(held.voltage_v, before.voltage_v, next.voltage_v);
    if (std::abs(excess_v) <= kSmallestSpikeV + kTypicalSteps * typical_step_v) return false;
    const double excess_a = excess(held.current_a, before.current_a, next.current_a);
    return !((excess_v > 0 ? excess_a : -excess_a) > kSmallestCurrentSpike * largest_current_a);
  }
};

}  // namespace cellbench
