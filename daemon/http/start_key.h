#pragma once

#include "daemon/http/api.h"

namespace cellbench {

/// The Idempotency-Key of a request to start a run. While one exists, another request with that key waits.
class StartKey {
 public:
  /// Does nothing if the request has no key.
  explicit StartKey(const Call& call);
  StartKey(const StartKey&) = delete;
  StartKey& operator=(const StartKey&) = delete;
  ~StartKey();

  /// The run that this key has started; zero if none. Throws HttpError if that was for another request, or is gone.
  int64_t earlier_run(Database& database) const;
  /// In the transaction that stores the run, so that no crash can part the two.
  void remember(Database& database, int64_t run_id) const;

 private:
  std::string who_;
  std::string key_;
  std::string request_digest_;
};

}  // namespace cellbench
