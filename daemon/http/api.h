#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/bench/bench.h"
#include "daemon/bench/reports.h"
#include "daemon/http/auth.h"

namespace cellbench {

/// A request that has been matched to a route.
struct Call {
  const Request& request;
  std::string argument;  ///< What stood at the route's {name}.
  std::map<std::string, std::string> query;

  /// The argument as an id; zero, which nothing has, if it is not a number.
  int64_t id() const;
  /// An empty body is an empty object.
  Node body() const;
  double number(const std::string& name, double fallback, double min = -kUnlimited, double max = kUnlimited) const;
  Page page(bool descending = false) const;
};

struct Route {
  std::string method;
  std::string path;  ///< Below /api/v1, with at most one {name}.
  std::string summary;
  std::function<Response(const Call&)> handle;
  std::vector<std::string> query;  ///< The parameters that it takes; any other is refused.
  int success = 200;
  bool takes_file = false;  ///< Its body is a user's file, not JSON.
};

struct ApiOptions {
  std::function<bool()> is_healthy;
  double speed = 1;      ///< Of the daemon's clock, against real time.
  std::string web_root;  ///< A folder to serve the UI from, instead of the built-in one.
};

/// The REST routes, the web UI and the probes. `handle` is for any thread.
class Api {
 public:
  Api(Bench& of_bench, const Auth& auth, ApiOptions options);

  Response handle(const Request& request) const;
  static bool is_urgent(const Request& request);
  /// By its header alone: it is for a route that takes a file, and may use that route.
  bool is_upload(const Request& request) const;

  // For the files that define routes.
  Bench& bench;
  void add(Route route) { routes_.push_back(std::move(route)); }

 private:
  Response route(const Request& request) const;
  Response serve_page(const std::string& path) const;
  nlohmann::json openapi() const;

  const Auth& auth_;
  ApiOptions options_;
  std::vector<Route> routes_;
};

Response json_response(const nlohmann::json& body, int status = 200);
/// Waits until what `start` begins is on disk. Throws HttpError if it is refused, or takes too long.
void await(const std::function<void(Bench::Done)>& start);

void add_rack_routes(Api& api);
void add_run_routes(Api& api);
void add_result_routes(Api& api);
void add_report_routes(Api& api);
void add_cell_routes(Api& api);
void add_health_routes(Api& api);
void add_archive_routes(Api& api);
void add_file_routes(Api& api);
/// In Prometheus's text format.
std::string metrics_text(Bench& bench);
/// A built-in type's name, or a definition.
CellType cell_type_from(const Node& node);
/// A registered cell's type.
CellType registered_cell(Bench& bench, const Node& id);

}  // namespace cellbench
