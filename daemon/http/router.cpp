#include "daemon/http/router.h"

#include <algorithm>
#include <charconv>

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/dry_run.h"
#include "daemon/http/auth.h"
#include "daemon/version.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_contract();

namespace {

constexpr const char* kPrefix = "/api/v1";
constexpr const char* kProblemType = "application/problem+json";

std::string percent_decoded(std::string_view text, bool plus_is_space) {
  std::string plain;
  for (size_t i = 0; i < text.size(); ++i) {
    unsigned code = 0;
    const char* digits = text.data() + i + 1;
    if (text[i] == '%' && i + 2 < text.size() && std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2) {
      plain += static_cast<char>(code);
      i += 2;
    } else {
      plain += plus_is_space && text[i] == '+' ? ' ' : text[i];
    }
  }
  return plain;
}

std::map<std::string, std::string> parse_query(std::string_view target, const std::vector<std::string>& allowed) {
  std::string_view text = target.substr(std::min(target.find('?'), target.size() - 1) + 1);
  std::map<std::string, std::string> query;
  while (!text.empty()) {
    const std::string_view pair = text.substr(0, text.find('&'));
    text.remove_prefix(std::min(pair.size() + 1, text.size()));
    const size_t equals = std::min(pair.find('='), pair.size());
    const std::string name = percent_decoded(pair.substr(0, equals), true);
    if (std::find(allowed.begin(), allowed.end(), name) == allowed.end()) {
      throw InputError({"the query", 0, name}, "unknown parameter", suggest(name, allowed));
    }
    query[name] = percent_decoded(pair.substr(std::min(equals + 1, pair.size())), true);
  }
  return query;
}

/// What stands at the pattern's {name}, if the path fits it.
std::optional<std::string> match(std::string_view pattern, std::string_view path) {
  const size_t open = pattern.find('{');
  if (open == std::string_view::npos) return pattern == path ? std::optional<std::string>("") : std::nullopt;
  const std::string_view tail = pattern.substr(pattern.find('}') + 1);
  if (path.size() <= open + tail.size() || !path.starts_with(pattern.substr(0, open)) || !path.ends_with(tail))
    return std::nullopt;
  const std::string_view argument = path.substr(open, path.size() - open - tail.size());
  return argument.find('/') == std::string_view::npos ? std::optional(percent_decoded(argument, false)) : std::nullopt;
}

Json problem_body(int status, const std::string& detail) {
  static const std::map<int, std::string> titles = {{400, "Bad Request"},        {401, "Unauthorized"},
                                                    {403, "Forbidden"},          {404, "Not Found"},
                                                    {405, "Method Not Allowed"}, {409, "Conflict"},
                                                    {413, "Content Too Large"},  {422, "Unprocessable Content"},
                                                    {429, "Too Many Requests"},  {500, "Internal Server Error"},
                                                    {503, "Service Unavailable"}};
  return {{"type", "about:blank"}, {"title", titles.at(status)}, {"status", status}, {"detail", detail}};
}

/// What `answer` returns, or the problem that it throws.
Response guarded(const std::function<Response()>& answer) {
  try {
    return answer();
  } catch (const HttpError& error) {
    Response response = problem(error.status, error.detail);
    if (error.retry_after_s > 0) response.headers.emplace_back("Retry-After", std::to_string(error.retry_after_s));
    return response;
  } catch (const InputError& error) {
    Json body = problem_body(400, error.what());
    body["errors"] = describe_problems(error);
    return {.status = 400, .content_type = kProblemType, .body = to_text(body), .audit = error.what()};
  } catch (const StoreError& error) {
    return problem(503, std::string("the database failed: ") + error.what());
  } catch (const std::exception& error) {
    return problem(500, error.what());
  }
}

}  // namespace

Response problem(int status, const std::string& detail) {
  Response response{
      .status = status, .content_type = kProblemType, .body = to_text(problem_body(status, detail)), .audit = detail};
  if (status == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

Router::Router(Bench& bench, Auth& auth, ApiOptions options)
    : api_{bench, auth, std::move(options)}, pages_(api_.options.web_root) {
  api_.add("GET /openapi.json", Role::viewer, [this](const Call&) { return Response{.body = openapi_}; });
  add_all_routes(api_);
  Json document = Json::parse(embedded_contract().front().content);
  document["info"]["version"] = software_version();
  for (Route& route : api_.routes) {
    const size_t space = route.name.find(' ');
    const std::string method = route.name.substr(0, space);
    const std::string path = route.name.substr(space + 1);
    Json& operation = document["paths"][path][lower(method)];
    if (operation.is_null()) throw std::logic_error(route.name + " is not in web/contract/");
    operation["x-role"] = name_of(route.role);
    if (route.role == Role::anyone) operation["security"] = Json::array();
    if (operation.contains("requestBody") && operation["requestBody"]["content"].contains("application/octet-stream"))
      route.lane = HttpLane::upload;
    entries_.push_back({std::move(route), method, kPrefix + path, operation["summary"]});
    for (const Json& parameter : operation["parameters"]) {
      if (parameter["in"] == "query") entries_.back().query.push_back(parameter["name"]);
    }
  }
  // So that /protocols/check is not taken for /protocols/{id}.
  std::stable_partition(entries_.begin(), entries_.end(),
                        [](const Entry& entry) { return entry.path.find('{') == std::string::npos; });
  openapi_ = to_text(document);
}

const Router::Entry* Router::find(const Request& request) const {
  const std::string path = request.path();
  for (const Entry& entry : entries_) {
    if (entry.method == request.method && match(entry.path, path)) return &entry;
  }
  return nullptr;
}

HttpLane Router::lane_of(const Request& request) const {
  const Entry* entry = find(request);
  return entry != nullptr && api_.auth.identify(request).role >= entry->route.role ? entry->route.lane : HttpLane::open;
}

Response Router::handle(const Request& request) const {
  const Entry* entry = find(request);
  Response response = entry != nullptr ? call(*entry, request) : guarded([&] { return without_route(request); });
  if (std::ranges::none_of(response.headers, [](const auto& header) { return header.first == "Cache-Control"; }))
    response.headers.emplace_back("Cache-Control", "no-store");
  response.headers.emplace_back("X-Content-Type-Options", "nosniff");
  response.headers.emplace_back("Referrer-Policy", "same-origin");
  response.headers.emplace_back("Cross-Origin-Resource-Policy", "same-origin");
  response.headers.emplace_back("Content-Security-Policy", response.content_policy + "; frame-ancestors 'none'");
  return response;
}

Response Router::call(const Entry& entry, const Request& request) const {
  Call call{request, api_.auth.identify(request), match(entry.path, request.path()).value()};
  Response response = guarded([&] {
    Auth::require(request, call.who, entry.route.role);
    call.query = parse_query(request.target, entry.query);
    return entry.route.handle(call);
  });
  // A viewer's POST only computes something. Strangers are left out, or anyone could fill the disk.
  if (request.method != "GET" && entry.route.role >= Role::operator_ && call.who.role != Role::anyone) {
    api_.auth.audit.add({call.who.name, request.address, entry.route.name, call.argument, response.status,
                         response.audit.empty() ? entry.summary : response.audit});
  }
  return response;
}

Response Router::without_route(const Request& request) const {
  const std::string path = request.path();
  const bool is_api = path.starts_with(kPrefix);
  if (!is_api && request.method != "GET") throw HttpError{404, "the API is under /api/v1"};
  if (path == "/healthz")
    return api_.options.is_healthy() ? json_response({{"status", "ok"}}) : problem(503, "control or storage is stuck");
  if (!is_api && path != "/metrics") return pages_.serve(request);
  Auth::require(request, api_.auth.identify(request), Role::viewer);
  if (!is_api)
    return {.content_type = "text/plain; version=0.0.4; charset=utf-8", .body = metrics_text(api_, started_utc_s_)};
  std::vector<std::string> methods;
  for (const Entry& entry : entries_) {
    if (match(entry.path, path)) methods.push_back(entry.method);
  }
  if (methods.empty()) throw HttpError{404, "there is no such route; /api/v1/openapi.json lists them"};
  Response refusal = problem(405, "this route takes " + join(methods));
  refusal.headers.emplace_back("Allow", join(methods));
  return refusal;
}

}  // namespace cellbench
