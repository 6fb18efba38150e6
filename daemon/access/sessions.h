#pragma once

#include <map>

#include "daemon/access/caller.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// Signed-in browsers. They outlive a restart, but a failed disk stops nobody from signing in. For any thread.
class Sessions {
 public:
  static constexpr long kLifeS = 30L * 86400;
  /// Beyond it, the oldest ends.
  static constexpr size_t kMostEach = 50;

  Sessions(Store& store, Journal& journal);

  /// Returns the cookie's secret.
  std::string open(const Caller& caller);
  /// What it was opened with; empty if it is not open. Whether that still holds is for Accounts to say.
  std::string credential_of(const std::string& secret) const;
  void end(const std::string& secret);
  /// Returns how many there were.
  size_t end_all(const std::string& credential);

 private:
  struct Entry {
    std::string credential;
    double expires_utc_s = 0;
  };

  /// Ends those that `ends` picks and those that have expired, and then runs `also` in the same transaction.
  size_t sweep(const std::function<bool(const std::string& digest, const Entry&)>& ends,
               std::function<void(Database&)> also = {});

  Journal& journal_;
  mutable std::mutex mutex_;
  std::map<std::string, Entry> entries_;  ///< By the secret's digest.
};

}  // namespace cellbench
