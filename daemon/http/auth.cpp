#include "daemon/http/auth.h"

#include <fmt/format.h>

#include "core/text.h"
#include "daemon/access/secrets.h"

namespace cellbench {

Auth::Auth(Store& store, Journal& journal)
    : accounts(store, journal),
      sessions(store, journal),
      audit(journal),
      // Cookies ignore the port, so two daemons on one PC need different names.
      cookie_name_("cellbench_" + digest_of("cookie " + accounts.admin_token()).substr(0, 8)) {}

std::string Auth::session_of(const Request& request) const {
  const std::string cookies = request.header("cookie");
  const size_t name = cookies.find(cookie_name_ + "=");
  if (name == std::string::npos) return {};
  const size_t start = name + cookie_name_.size() + 1;
  return cookies.substr(start, cookies.find(';', start) - start);
}

Caller Auth::identify(const Request& request) {
  const std::string authorization = request.header("authorization");
  if (lower(authorization).starts_with("bearer "))
    return accounts.with_token(authorization.substr(7)).value_or(Caller{});
  return accounts.with_credential(sessions.credential_of(session_of(request))).value_or(Caller{});
}

void Auth::require(const Request& request, const Caller& caller, Role role) {
  if (caller.role == Role::anyone && role != Role::anyone) {
    throw HttpError{401, "sign in, or send \"Authorization: Bearer TOKEN\"; the first token is in the data folder's " +
                             std::string(kAdminTokenFile)};
  }
  if (caller.role < role) {
    throw HttpError{
        403, fmt::format("this needs the {} role, and {} has {}", name_of(role), caller.name, name_of(caller.role))};
  }
  if (request.method == "GET" || lower(request.header("authorization")).starts_with("bearer ")) return;
  // A browser sends the cookie whichever page asks it to. A program that signs in sends no Origin.
  const std::string origin = request.header("origin");
  if (origin.empty() && role == Role::anyone) return;
  // Behind a TLS proxy, the pages are https although this connection is not.
  const std::string host = request.header("host");
  if (origin != "https://" + host && (request.is_tls || origin != "http://" + host))
    throw HttpError{403, "a browser's request must come from this server's own pages"};
}

std::string Auth::cookie(const Request& request, const std::string& value, long life_s) const {
  const bool secure = request.is_tls || request.header("origin").starts_with("https://");
  return fmt::format("{}={}; Path=/; Max-Age={}; HttpOnly; SameSite=Strict{}", cookie_name_, value, life_s,
                     secure ? "; Secure" : "");
}

std::string Auth::sign_in(const Request& request, const Caller& caller) {
  sessions.end(session_of(request));
  return cookie(request, sessions.open(caller), Sessions::kLifeS);
}

std::string Auth::sign_out(const Request& request) {
  sessions.end(session_of(request));
  return cookie(request, "", 0);
}

}  // namespace cellbench
