#pragma once

#include <map>
#include <optional>

#include "daemon/access/caller.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// The users and tokens. They are kept in memory too, so that finding a caller never waits for the disk: an emergency
/// stop must work when that has failed. For any thread. Times are real ones, whatever the rack's clock.
class Accounts {
 public:
  Accounts(Store& store, Journal& journal);

  const std::string& admin_token() const { return admin_token_; }

  /// Nothing if it has been changed, revoked or has expired.
  std::optional<Caller> with_credential(const std::string& credential);
  std::optional<Caller> with_token(const std::string& secret);
  /// Takes as long whether or not there is such a user.
  std::optional<Caller> with_password(const std::string& name, const std::string& password);
  std::optional<Caller> user(int64_t id) const;

  /// One transaction on `users` and `tokens`, whose effect holds for every request from then on.
  void change(const std::function<void(Database&)>& work);

 private:
  struct Entry {
    Caller caller;
    std::string password_hash;
    int64_t token_id = 0;
    double expires_utc_s = kUnknown;
    double noted_use_utc_s = 0;
  };
  using Entries = std::map<std::string, Entry>;  ///< By credential.

  Entries load(Database& database) const;

  Store& store_;
  Journal& journal_;
  std::string admin_token_;
  std::mutex change_mutex_;
  mutable std::mutex mutex_;
  Entries entries_;
};

}  // namespace cellbench
