#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace cellbench {

struct Peak {
  size_t index = 0;       ///< Of a flat top, the middle.
  double prominence = 0;  ///< How far one must descend from it to reach higher ground or an end.
};

/// Local maxima from left to right, as SciPy finds them: of two that are fewer than `min_distance` samples apart the
/// lower goes, and then those that are not prominent enough.
std::vector<Peak> find_peaks(std::span<const double> values, double min_prominence, size_t min_distance);

}  // namespace cellbench
