#pragma once

#include <map>
#include <mutex>
#include <string>

namespace cellbench {

/// Slows down the guessing of passwords. After a few free failures, each doubles the wait. Failures count against the
/// name at its address, and more leniently against the address alone and the name alone. For any thread.
class SignInThrottle {
 public:
  static constexpr double kLongestWaitS = 900;
  static constexpr size_t kMostRecords = 10'000;

  /// Zero if the attempt may go ahead. It then counts as a failure until `succeeded`, so that none can slip through
  /// beside it. Otherwise the seconds to wait.
  double attempt(const std::string& name, const std::string& address, double now_s);
  void succeeded(const std::string& name, const std::string& address);

  size_t size() const;

 private:
  struct Record {
    int failures = 0;
    double last_s = 0;
  };

  mutable std::mutex mutex_;
  std::map<std::string, Record> records_;
};

}  // namespace cellbench
