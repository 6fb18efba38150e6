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

/// A trace's series, by their names in documents.
inline constexpr std::pair<const char*, std::vector<double> LoadTrace::*> kTraceSeries[] = {
    {"time_s", &LoadTrace::time_s},
    {"speed_kmh", &LoadTrace::speed_kmh},
    {"grade_pct", &LoadTrace::grade_pct},
    {"power_w", &LoadTrace::power_w}};

}  // namespace cellbench
