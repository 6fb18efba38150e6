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
  std::string content_policy = "default-src 'self'; img-src 'self' data:";  ///< What a browser may load for it.
};

/// An RFC 9457 problem.
Response problem(int status, const std::string& detail);

/// Thrown by a route to answer with a problem.
struct HttpError {
  int status;
  std::string detail;
};

}  // namespace cellbench
