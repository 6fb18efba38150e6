#pragma once

#include <cstdint>

#include "core/sample.h"

namespace cellbench {

/// Turns unevenly timed values into evenly timed ones by linear interpolation, starting at the first.
struct Resampler {
  double period_s = 1;
  double longest_bridged_s = kUnlimited;  ///< Across a longer gap nothing is invented: the grid starts afresh.

  double origin_s = kUnknown;
  int64_t count = 0;
  double last_s = kUnknown;
  double last_value = 0;
  double skipped_s = 0;

  template <class Emit>
  void push(double time_s, double value, Emit&& emit) {
    if (!known(origin_s) || time_s - last_s > longest_bridged_s) {
      if (known(origin_s)) skipped_s += time_s - last_s;
      origin_s = last_s = time_s;
      count = 0;
    }
    for (;; ++count) {
      const double at_s = origin_s + static_cast<double>(count) * period_s;
      if (at_s > time_s + 1e-6 * period_s) break;
      emit(at_s >= time_s ? value : last_value + (value - last_value) * (at_s - last_s) / (time_s - last_s));
    }
    last_s = time_s;
    last_value = value;
  }
};

}  // namespace cellbench
