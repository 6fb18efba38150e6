#pragma once

#include "daemon/access/accounts.h"
#include "daemon/access/audit.h"
#include "daemon/access/sessions.h"
#include "daemon/access/throttle.h"
#include "daemon/http/message.h"

namespace cellbench {

/// Who a request comes from, by its token or its cookie, and whether it may go ahead. For any thread.
class Auth {
 public:
  Auth(Store& store, Journal& journal);

  /// Never blocks. The role is `anyone` if the request is not signed in.
  Caller identify(const Request& request);
  /// Throws HttpError unless the caller has the role, and a browser's change comes from this server's own pages.
  static void require(const Request& request, const Caller& caller, Role role);

  /// These open and end a session, and return the value for Set-Cookie.
  std::string sign_in(const Request& request, const Caller& caller);
  std::string sign_out(const Request& request);

  Accounts accounts;
  Sessions sessions;
  SignInThrottle throttle;
  AuditLog audit;

 private:
  std::string session_of(const Request& request) const;
  std::string cookie(const Request& request, const std::string& value, long life_s) const;

  std::string cookie_name_;
};

}  // namespace cellbench
