// What the files that define routes need.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/access/caller.h"
#include "daemon/bench/bench.h"
#include "daemon/http/message.h"
#include "daemon/views/reports.h"

namespace cellbench {

class AlertBoard;
class Auth;
class MqttPublisher;

inline constexpr size_t kMaxFileNameBytes = 200;

/// A request that has been matched to a route.
struct Call {
  const Request& request;
  Caller who;
  std::string argument;  ///< What stood at the route's {name}.
  std::map<std::string, std::string> query;

  /// The argument as an id; zero, which nothing has, if it is not a number.
  int64_t id() const;
  /// An empty body is an empty object.
  Node body() const;
  /// A query parameter; empty if it is left out.
  std::string text(const std::string& name) const;
  /// The same, to be checked or to fail with its place.
  Node parameter(const std::string& name) const;
  double number(const std::string& name, double fallback, double min = -kUnlimited, double max = kUnlimited) const;
  /// Its position among `choices`.
  size_t choice(const std::string& name, const std::vector<std::string>& choices, size_t fallback = 0) const;
  Page page(bool descending = false) const;
  /// What messages call the file that is the body: the query's `name`, or "upload".
  std::string upload_name() const;
};

struct Route {
  std::string name;  ///< As in web/contract/, which has the rest of it: "GET /runs/{id}", with at most one {name}.
  Role role = Role::admin;
  std::function<Response(const Call&)> handle;
  HttpLane lane = HttpLane::ordinary;  ///< An upload's comes from the contract.
};

struct ApiOptions {
  std::function<bool()> is_healthy;
  AlertBoard* alerts = nullptr;
  double speed = 1;      ///< Of the daemon's clock, against real time.
  std::string web_root;  ///< A folder to serve the UI from, instead of the built-in one.
  std::function<bool()> is_real_time = [] { return false; };
  const MqttPublisher* publisher = nullptr;
};

/// Collects the routes below /api/v1. Handlers run on any thread.
struct Api {
  Bench& bench;
  Auth& auth;
  ApiOptions options;
  std::vector<Route> routes;

  void add(std::string name, Role role, std::function<Response(const Call&)> handle,
           HttpLane lane = HttpLane::ordinary) {
    routes.push_back({std::move(name), role, std::move(handle), lane});
  }
};

Response json_response(const nlohmann::json& body, int status = 200);
/// With a Location made of `collection` and the body's id.
Response created(const nlohmann::json& body, const char* collection, int status = 201);
/// Waits until what `start` begins is on disk. Throws HttpError if it is refused, or takes too long.
void await(const std::function<void(Bench::Done)>& start);

/// A built-in type's name, or a definition.
CellType cell_type_from(const Node& node);
/// A registered cell's type.
CellType registered_cell(Bench& bench, const Node& id);

}  // namespace cellbench
