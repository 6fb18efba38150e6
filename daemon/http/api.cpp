#include "daemon/http/api.h"

#include <fmt/format.h>

#include <charconv>
#include <future>

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/dry_run.h"
#include "daemon/version.h"
#include "formats/text_file.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_web();

namespace {

constexpr std::string_view kPrefix = "/api/v1";
constexpr std::chrono::seconds kLongestWait{10};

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

std::map<std::string, std::string> parse_query(std::string_view text, const Route& route) {
  std::map<std::string, std::string> query;
  while (!text.empty()) {
    const std::string_view pair = text.substr(0, text.find('&'));
    text.remove_prefix(std::min(pair.size() + 1, text.size()));
    const size_t equals = std::min(pair.find('='), pair.size());
    const std::string name = percent_decoded(pair.substr(0, equals), true);
    if (std::find(route.query.begin(), route.query.end(), name) == route.query.end()) {
      throw InputError({"the query", 0, name}, "unknown parameter", suggest(name, route.query));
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
  static const std::map<int, std::string> titles = {
      {400, "Bad Request"},       {401, "Unauthorized"},          {403, "Forbidden"},
      {404, "Not Found"},         {405, "Method Not Allowed"},    {409, "Conflict"},
      {413, "Content Too Large"}, {500, "Internal Server Error"}, {503, "Service Unavailable"}};
  return {{"type", "about:blank"}, {"title", titles.at(status)}, {"status", status}, {"detail", detail}};
}

Response invalid_input(const InputError& error) {
  Json body = problem_body(400, error.what());
  body["errors"] = describe_problems(error);
  return {400, "application/problem+json", to_text(body)};
}

}  // namespace

Response problem(int status, const std::string& detail) {
  Response response{status, "application/problem+json", to_text(problem_body(status, detail))};
  if (status == 401) response.headers.emplace_back("WWW-Authenticate", "Bearer");
  return response;
}

Response json_response(const Json& body, int status) { return {.status = status, .body = to_text(body)}; }

void await(const std::function<void(Bench::Done)>& start) {
  const auto promise = std::make_shared<std::promise<std::string>>();
  std::future<std::string> outcome = promise->get_future();
  start([promise](const std::string& refusal) { promise->set_value(refusal); });
  if (outcome.wait_for(kLongestWait) != std::future_status::ready) {
    throw HttpError{
        503, "the request was passed on, but is not on disk yet and could still be lost: look at the state again"};
  }
  if (std::string refusal = outcome.get(); !refusal.empty()) throw HttpError{409, std::move(refusal)};
}

int64_t Call::id() const {
  int64_t value = 0;
  const char* end = argument.data() + argument.size();
  return std::from_chars(argument.data(), end, value).ptr == end ? value : 0;
}

Node Call::body() const {
  return parse_document(trim(request.body).empty() ? "{}" : decode_text(request.body, "the request"), "the request");
}

double Call::number(const std::string& name, double fallback, double min, double max) const {
  const auto found = query.find(name);
  if (found == query.end()) return fallback;
  return Node{.kind = Node::Kind::text, .place = {"the query", 0, name}, .text = found->second}.as_number(min, max);
}

Page Call::page(bool descending) const {
  if (const auto order = query.find("order"); order != query.end()) {
    const Node given{.kind = Node::Kind::text, .place = {"the query", 0, "order"}, .text = order->second};
    descending = given.as_choice({"asc", "desc"}) == 1;
  }
  return {static_cast<int64_t>(number("after", -1, 0, 1e15)), static_cast<int64_t>(number("limit", 10000, 1, 10000)),
          descending};
}

Api::Api(Bench& of_bench, const Auth& auth, ApiOptions options)
    : bench(of_bench), auth_(auth), options_(std::move(options)) {
  add({"POST", "/login", "Sign a browser in with {\"token\"}; it gets a cookie", [this](const Call& call) {
         const Node body = call.body();
         if (const Node* token = body.find("token"); token == nullptr) {
           auth_.require(call.request);
         } else if (!auth_.is_token(token->as_text())) {
           throw HttpError{401, "that is not the token"};
         }
         return Response{.body = "{}", .headers = {{"Set-Cookie", auth_.sign_in_cookie()}}};
       }});
  add({"POST", "/logout", "Sign a browser out", [this](const Call&) {
         return Response{.body = "{}", .headers = {{"Set-Cookie", auth_.sign_out_cookie()}}};
       }});
  add({"GET", "/status", "The daemon's name, version and clock, and whether it can record", [this](const Call&) {
         return json_response({{"name", bench.name()},
                               {"version", software_version()},
                               {"utc_s", bench.clock().utc_s()},
                               {"speed", options_.speed},
                               {"storage_obstacle", bench.journal().obstacle()}});
       }});
  add({"GET", "/openapi.json", "This document", [this](const Call&) { return json_response(openapi()); }});
  add_rack_routes(*this);
  add_run_routes(*this);
  add_result_routes(*this);
  add_report_routes(*this);
  add_cell_routes(*this);
  add_health_routes(*this);
  add_archive_routes(*this);
  add_file_routes(*this);
}

bool Api::is_urgent(const Request& request) { return request.target.starts_with("/api/v1/emergency-stop"); }

bool Api::is_upload(const Request& request) const {
  const std::string_view path = std::string_view(request.target).substr(0, request.target.find('?'));
  const auto takes_it = [&](const Route& one) {
    return one.takes_file && one.method == request.method && match(one.path, path.substr(kPrefix.size()));
  };
  if (!path.starts_with(kPrefix) || std::none_of(routes_.begin(), routes_.end(), takes_it)) return false;
  try {
    auth_.require(request);
    return true;
  } catch (const HttpError&) {
    return false;
  }
}

Response Api::handle(const Request& request) const {
  Response response;
  try {
    response = route(request);
  } catch (const HttpError& error) {
    response = problem(error.status, error.detail);
  } catch (const InputError& error) {
    response = invalid_input(error);
  } catch (const StoreError& error) {
    response = problem(503, std::string("the database failed: ") + error.what());
  } catch (const std::exception& error) {
    response = problem(500, error.what());
  }
  response.headers.emplace_back("Cache-Control", "no-store");
  response.headers.emplace_back("X-Content-Type-Options", "nosniff");
  response.headers.emplace_back("Content-Security-Policy", response.content_policy + "; frame-ancestors 'none'");
  return response;
}

Response Api::route(const Request& request) const {
  const std::string path = request.target.substr(0, request.target.find('?'));
  if (!path.starts_with(kPrefix)) {
    if (request.method != "GET") throw HttpError{404, "the API is under /api/v1"};
    if (path == "/healthz")
      return options_.is_healthy() ? json_response({{"status", "ok"}}) : problem(503, "control or storage is stuck");
    if (path != "/metrics") return serve_page(path);
    auth_.require(request);
    return {.content_type = "text/plain; version=0.0.4; charset=utf-8", .body = metrics_text(bench)};
  }
  const std::string_view below = std::string_view(path).substr(kPrefix.size());
  if (below != "/login") auth_.require(request);
  std::vector<std::string> other_methods;
  for (const Route& candidate : routes_) {
    std::optional<std::string> argument = match(candidate.path, below);
    if (argument && candidate.method == request.method) {
      const std::string_view query =
          std::string_view(request.target).substr(std::min(path.size() + 1, request.target.size()));
      return candidate.handle({request, std::move(*argument), parse_query(query, candidate)});
    }
    if (argument) other_methods.push_back(candidate.method);
  }
  if (other_methods.empty()) throw HttpError{404, "there is no such route; /api/v1/openapi.json lists them"};
  Response refusal = problem(405, "this route takes " + join(other_methods));
  refusal.headers.emplace_back("Allow", join(other_methods));
  return refusal;
}

Response Api::serve_page(const std::string& path) const {
  static const std::map<std::string, std::string, std::less<>> types = {{"html", "text/html; charset=utf-8"},
                                                                        {"js", "text/javascript; charset=utf-8"},
                                                                        {"css", "text/css; charset=utf-8"},
                                                                        {"svg", "image/svg+xml"}};
  for (const EmbeddedFile& file : embedded_web()) {
    const std::string name(file.name);
    if (path != "/" + name && (path != "/" || name != "index.html")) continue;
    return {.content_type = types.at(name.substr(name.rfind('.') + 1)),
            .body = options_.web_root.empty() ? std::string(file.content)
                                              : read_text_file(options_.web_root + "/" + name, kMaxDocumentBytes)};
  }
  throw HttpError{404, "there is no such page"};
}

Json Api::openapi() const {
  Json paths;
  for (const Route& one : routes_) {
    Json parameters = Json::array();
    const auto describe = [&](const std::string& name, const char* place, bool required) {
      parameters.push_back({{"name", name}, {"in", place}, {"required", required}, {"schema", {{"type", "string"}}}});
    };
    if (const size_t open = one.path.find('{'); open != std::string::npos) {
      describe(one.path.substr(open + 1, one.path.find('}') - open - 1), "path", true);
    }
    for (const std::string& name : one.query) describe(name, "query", false);
    Json& operation =
        paths[one.path][lower(one.method)] = {{"summary", one.summary},
                                              {"parameters", parameters},
                                              {"responses",
                                               {{std::to_string(one.success), {{"description", "Success"}}},
                                                {"default", {{"description", "An RFC 9457 problem"}}}}}};
    if (one.takes_file)
      operation["requestBody"]["content"]["application/octet-stream"]["schema"] = {{"type", "string"},
                                                                                   {"format", "binary"}};
    if (one.method == "POST" && !one.takes_file)
      operation["requestBody"]["content"]["application/json"]["schema"] = {{"type", "object"}};
    if (one.path == "/login") operation["security"] = Json::array();
  }
  return {{"openapi", "3.0.3"},
          {"info", {{"title", "cellbench"}, {"version", software_version()}}},
          {"servers", Json::array({{{"url", kPrefix}}})},
          {"paths", paths},
          {"security", Json::array({{{"token", Json::array()}}})},
          {"components", {{"securitySchemes", {{"token", {{"type", "http"}, {"scheme", "bearer"}}}}}}}};
}

}  // namespace cellbench
