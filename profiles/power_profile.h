#pragma once

#include <string>
#include <vector>

namespace cellbench {

/// A load as a staircase: power_w[k] holds from time_s[k] until time_s[k + 1]. Positive power charges.
struct PowerProfile {
  std::string name;
  std::vector<double> time_s;  ///< Starts at 0 and rises; one longer than power_w.
  std::vector<double> power_w;
  std::vector<double> speed_kmh;  ///< At each of time_s; empty if the profile did not come from a speed trace.

  double duration_s() const { return time_s.back(); }
};

}  // namespace cellbench
