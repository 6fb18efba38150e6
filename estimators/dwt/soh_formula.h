// The health formula of Pelosi et al., in the form that reproduces their Table 1 (as printed, their Eq. 13 does not):
//
//     Q / Q0 = (A0 / A) exp(-k (N / A) mean(Dn / Dn0))
#pragma once

#include <cmath>

#include "estimators/dwt/transform.h"

namespace cellbench {

/// The paper's k, which belongs to its cell and its way of cycling.
inline constexpr double kPaperFadeFactor = 0.1;

inline WaveletEnergies mean_energies(const std::vector<WaveletEnergies>& pool) {
  WaveletEnergies mean;
  const auto count = static_cast<double>(pool.size());
  for (const WaveletEnergies& one : pool) {
    mean.approximation += one.approximation / count;
    for (size_t level = 0; level < kDwtLevels; ++level) mean.details[level] += one.details[level] / count;
  }
  return mean;
}

/// What k multiplies. A is per cell, so that a string of cells gives the same as one of them.
inline double dwt_wear(const WaveletEnergies& fresh, const WaveletEnergies& now, double cycles,
                       double series_count = 1) {
  double ratio_sum = 0;
  for (size_t level = 0; level < kDwtLevels; ++level) ratio_sum += now.details[level] / fresh.details[level];
  return cycles * series_count * series_count / now.approximation * ratio_sum / kDwtLevels;
}

inline double dwt_relative_capacity(const WaveletEnergies& fresh, const WaveletEnergies& now, double wear,
                                    double fade_factor) {
  return fresh.approximation / now.approximation * std::exp(-fade_factor * wear);
}

}  // namespace cellbench
