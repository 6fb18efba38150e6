#pragma once

#include "daemon/http/api.h"
#include "daemon/http/pages.h"

namespace cellbench {

/// Takes a request to its route, the UI or a probe. It checks the role, and audits what changes something.
class Router {
 public:
  /// Throws std::logic_error if a route is not in the contract.
  Router(Bench& bench, Auth& auth, ApiOptions options);
  Router(const Router&) = delete;
  Router& operator=(const Router&) = delete;

  /// For any thread.
  Response handle(const Request& request) const;
  /// By the header alone, without blocking.
  HttpLane lane_of(const Request& request) const;

 private:
  struct Entry {
    Route route;
    std::string method;
    std::string path;
    std::string summary;
    std::vector<std::string> query;  ///< The parameters that it takes; any other is refused.
  };

  const Entry* find(const Request& request) const;
  Response call(const Entry& entry, const Request& request) const;
  Response without_route(const Request& request) const;

  Api api_;
  Pages pages_;
  std::vector<Entry> entries_;
  std::string openapi_;
  double started_utc_s_ = SystemClock().utc_s();
};

void add_all_routes(Api& api);
/// In Prometheus's text format.
std::string metrics_text(const Api& api, double started_utc_s);

}  // namespace cellbench
