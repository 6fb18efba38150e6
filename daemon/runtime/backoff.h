#pragma once

#include <algorithm>

namespace cellbench {

/// When to try something again: soon at first, then ever less often, up to a bound.
class Backoff {
 public:
  Backoff(double first_s, double longest_s) : first_s_(first_s), longest_s_(longest_s), delay_s_(first_s) {}

  void failed(double now_s) {
    next_s_ = now_s + delay_s_;
    delay_s_ = std::min(2 * delay_s_, longest_s_);
  }
  void succeeded() { delay_s_ = first_s_; }
  double next_s() const { return next_s_; }

 private:
  double first_s_;
  double longest_s_;
  double delay_s_;
  double next_s_ = 0;
};

}  // namespace cellbench
