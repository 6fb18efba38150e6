#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>

namespace cellbench {

/// A sensor's own noise, from the median size of its second differences. The steps of a load are rare enough not to
/// move that, unless it is sampled hardly faster than it changes; then the result is too high.
class NoiseMeter {
 public:
  void add(double before, double at, double after) {
    const double size = std::abs(before - 2 * at + after);
    ++counts_[size > kRounding * std::abs(at) ? std::bit_cast<uint32_t>(static_cast<float>(size)) >> kDroppedBits : 0];
    ++total_;
  }

  double variance() const {
    double step = 0;
    uint64_t seen = counts_[0];
    for (uint32_t bin = 1; bin < counts_.size(); ++bin) {
      if (counts_[bin] == 0) continue;
      const double size = std::bit_cast<float>(bin << kDroppedBits | 1U << (kDroppedBits - 1));
      // The smallest change is the converter's step, whose rounding is noise even while the reading stands still.
      if (step == 0) step = size;
      if (2 * seen >= total_) break;
      seen += counts_[bin];
      if (2 * seen >= total_) return std::max(std::pow(size / kMedianOfNormal, 2) / 6, step * step / 12);
    }
    return step * step / 12;
  }

 private:
  /// Leaves a float's exponent and three bits: bins that are about 9 % wide.
  static constexpr uint32_t kDroppedBits = 20;
  static constexpr double kRounding = 1e-12;
  static constexpr double kMedianOfNormal = 0.6745;

  std::array<uint32_t, 2048> counts_{};
  uint64_t total_ = 0;
};

}  // namespace cellbench
