#pragma once

#include <string>
#include <vector>

namespace cellbench {

/// A speed or power against time, as a regulation or a user gives it. A series that is absent is empty; the others
/// are as long as time_s, which rises. Positive power charges.
struct LoadTrace {
  std::string name;
  std::vector<double> time_s;
  std::vector<double> speed_kmh;
  std::vector<double> grade_pct;  ///< Rise over run; positive uphill.
  std::vector<double> power_w;    ///< Each value holds until the next time.
};

}  // namespace cellbench
