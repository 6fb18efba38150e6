#pragma once

#include <cstdint>
#include <string_view>

namespace cellbench {

/// SplitMix64. Its whole state is one number, so it can be saved, and it gives the same values on every platform,
/// which the standard library's distributions do not.
struct Random {
  uint64_t state = 0;

  uint64_t next() {
    uint64_t z = state += 0x9E3779B97F4A7C15U;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  }

  /// In [0, 1).
  double uniform() { return static_cast<double>(next() >> 11U) * 0x1p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Nearly normal with unit variance, and never beyond 3.5: the sum of four uniform values.
  double normal() {
    const uint64_t bits = next();
    const uint64_t sum = (bits & 0xFFFFU) + (bits >> 16U & 0xFFFFU) + (bits >> 32U & 0xFFFFU) + (bits >> 48U);
    return (static_cast<double>(sum) / 65535 - 2) * 1.7320508075688772;
  }
};

/// FNV-1a, for seeds and fingerprints.
inline uint64_t hash_text(std::string_view text) {
  uint64_t hash = 0xCBF29CE484222325U;
  for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001B3U;
  return hash;
}

}  // namespace cellbench
