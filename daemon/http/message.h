#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace cellbench {

struct Request {
  std::string method;
  std::string target;                          ///< Path and query, still percent-encoded.
  std::map<std::string, std::string> headers;  ///< By lower-case name.
  std::string body;
  std::string address;  ///< The client's.
  bool is_tls = false;

  std::string path() const { return target.substr(0, target.find('?')); }
  std::string header(const std::string& name) const {
    const auto found = headers.find(name);
    return found != headers.end() ? found->second : "";
  }
};

struct Response {
  int status = 200;
  std::string content_type = "application/json";
  std::string body;
  std::vector<std::pair<std::string, std::string>> headers;
  /// Instead of `body`: appends the next piece, and returns false when there was none left.
  std::function<bool(std::string&)> stream;
  /// What a browser may load for it.
  std::string content_policy =
      "default-src 'self'; img-src 'self' data:; object-src 'none'; base-uri 'none'; form-action 'self'";
  bool is_live = false;  ///< Its stream has no end. When it appends nothing, it is asked again a little later.
  std::string audit;     ///< What was done, where the route's summary does not say enough.
};

/// Which workers answer a request, so that no kind of request waits behind another.
enum class HttpLane {
  ordinary,
  emergency,
  steering,  ///< Quick commands to runs and channels.
  upload,    ///< The body is a file, which may be large.
  dry_run,   ///< Seconds of work each, so they take turns.
  password,  ///< Hashing is slow on purpose.
  open       ///< Needs no signing in, or is to be told that it does.
};

/// An RFC 9457 problem.
Response problem(int status, const std::string& detail);

/// Thrown by a route to answer with a problem.
struct HttpError {
  int status;
  std::string detail;
  long retry_after_s = 0;
};

}  // namespace cellbench
