#include "daemon/http/api.h"

#include <fmt/format.h>

#include <charconv>
#include <future>

#include "core/json.h"
#include "core/text.h"
#include "formats/text_file.h"

namespace cellbench {
namespace {

constexpr std::chrono::seconds kLongestWait{10};

}  // namespace

Response json_response(const Json& body, int status) { return {.status = status, .body = to_text(body)}; }

Response created(const Json& body, const char* collection, int status) {
  Response response = json_response(body, status);
  response.headers.emplace_back("Location", fmt::format("/api/v1/{}/{}", collection, body["id"].get<int64_t>()));
  return response;
}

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

std::string Call::text(const std::string& name) const {
  const auto found = query.find(name);
  return found != query.end() ? found->second : "";
}

Node Call::parameter(const std::string& name) const {
  return {.kind = Node::Kind::text, .place = {"the query", 0, name}, .text = text(name)};
}

double Call::number(const std::string& name, double fallback, double min, double max) const {
  return query.contains(name) ? parameter(name).as_number(min, max) : fallback;
}

size_t Call::choice(const std::string& name, const std::vector<std::string>& choices, size_t fallback) const {
  return query.contains(name) ? parameter(name).as_choice(choices) : fallback;
}

Page Call::page(bool descending) const {
  return {static_cast<int64_t>(number("after", -1, 0, 1e15)), static_cast<int64_t>(number("limit", 10000, 1, 10000)),
          choice("order", {"asc", "desc"}, descending ? 1 : 0) == 1};
}

std::string Call::upload_name() const {
  const std::string name = text("name");
  if (name.size() > kMaxFileNameBytes)
    parameter("name").fail(fmt::format("it is longer than {} bytes", kMaxFileNameBytes));
  return name.empty() ? "upload" : name;
}

}  // namespace cellbench
