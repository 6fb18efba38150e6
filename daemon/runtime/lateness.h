#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstdint>

namespace cellbench {

/// How long after their deadlines things were done, as a histogram. For any thread, without a lock.
class Lateness {
 public:
  static constexpr std::array kBoundsS = {0.0001, 0.00025, 0.0005, 0.00075, 0.001, 0.0015, 0.002, 0.003,
                                          0.005,  0.01,    0.025,  0.05,    0.1,   0.25,   1.0,   5.0};

  void add(double late_s) {
    const auto bucket = static_cast<size_t>(std::ranges::lower_bound(kBoundsS, late_s) - kBoundsS.begin());
    counts_[bucket].fetch_add(1, std::memory_order_relaxed);
    total_us_.fetch_add(static_cast<int64_t>(1e6 * late_s), std::memory_order_relaxed);
  }

  /// Of those above the bound before, and up to this one. There is one more bucket than there are bounds.
  int64_t count(size_t bucket) const { return counts_[bucket].load(std::memory_order_relaxed); }
  double total_s() const { return 1e-6 * static_cast<double>(total_us_.load(std::memory_order_relaxed)); }

 private:
  std::array<std::atomic<int64_t>, kBoundsS.size() + 1> counts_{};
  std::atomic<int64_t> total_us_ = 0;
};

}  // namespace cellbench
