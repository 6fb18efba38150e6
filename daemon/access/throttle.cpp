#include "daemon/access/throttle.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr double kFirstWaitS = 5;
constexpr double kForgetAfterS = 3600;
constexpr size_t kLongestName = 100;

struct Counter {
  std::string key;
  int free_failures;
};

/// The first is the one that a success resets.
std::array<Counter, 3> counters_of(const std::string& name, const std::string& address) {
  const std::string who = lower(trim(name).substr(0, kLongestName));
  return {{{address + " " + who, 5}, {address, 20}, {" " + who, 30}}};
}

}  // namespace

double SignInThrottle::attempt(const std::string& name, const std::string& address, double now_s) {
  const std::lock_guard lock(mutex_);
  std::erase_if(records_, [&](const auto& entry) { return now_s - entry.second.last_s > kForgetAfterS; });
  const auto counters = counters_of(name, address);
  double wait_s = 0;
  for (const Counter& counter : counters) {
    const auto found = records_.find(counter.key);
    if (found == records_.end() || found->second.failures < counter.free_failures) continue;
    const double doubled_s = std::ldexp(kFirstWaitS, found->second.failures - counter.free_failures);
    wait_s = std::max(wait_s, found->second.last_s + std::min(doubled_s, kLongestWaitS) - now_s);
  }
  if (wait_s > 0) return wait_s;
  while (records_.size() + counters.size() > kMostRecords)
    records_.erase(std::ranges::min_element(records_, {}, [](const auto& entry) { return entry.second.failures; }));
  for (const Counter& counter : counters) {
    Record& record = records_[counter.key];
    record = {record.failures + 1, now_s};
  }
  return 0;
}

void SignInThrottle::succeeded(const std::string& name, const std::string& address) {
  const std::lock_guard lock(mutex_);
  const auto counters = counters_of(name, address);
  records_.erase(counters[0].key);
  for (const Counter& counter : counters) {
    const auto found = records_.find(counter.key);
    if (found != records_.end() && --found->second.failures <= 0) records_.erase(found);
  }
}

size_t SignInThrottle::size() const {
  const std::lock_guard lock(mutex_);
  return records_.size();
}

}  // namespace cellbench
