#include "daemon/cli/remote.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "core/errors.h"
#include "core/json.h"
#include "core/text.h"
#include "daemon/access/caller.h"
#include "formats/text_file.h"

namespace cellbench {
namespace {

constexpr long kPatienceS = 60;
/// Frames come each second.
constexpr long kLongestSilenceS = 10;
constexpr size_t kLongestReply = size_t{64} << 20U;

std::string read_word(const std::string& file) { return std::string(trim(read_text_file(file, 4096))); }

}  // namespace

void RemoteFlags::declare(Subcommand command) {
  command.text("--data", data, "The daemon's data folder, which has its address and admin token").takes("DIR");
  command.text("--url", url, "The daemon's address, or $CELLBENCH_URL").takes("URL");
  command.text("--token-file", token_file, "A file that holds a token, instead of $CELLBENCH_TOKEN").takes("FILE");
  command.text("--ca-file", ca_file, "A certificate to trust, instead of the system's").takes("FILE");
}

Remote::Remote(const RemoteFlags& flags) : url_(flags.url), ca_file_(flags.ca_file) {
  const auto environment = [](const char* name) {
    const char* value = std::getenv(name);
    return std::string(trim(value != nullptr ? value : ""));
  };
  const std::filesystem::path folder = flags.data;
  if (url_.empty() && !folder.empty()) {
    if (!std::filesystem::exists(folder / kUrlFile)) throw NoAnswer("no daemon is running on " + flags.data);
    url_ = read_word(folder / kUrlFile);
    // The certificate is for the PC's name, not for the loopback address that it is reached by here.
    if (url_.starts_with("https://") && ca_file_.empty()) public_key_file_ = folder / kPublicKeyFile;
  }
  if (url_.empty()) url_ = environment("CELLBENCH_URL");
  if (!url_.starts_with("http://") && !url_.starts_with("https://")) {
    throw InputError({"--url"}, url_.empty() ? "no daemon is named" : "it must start with http:// or https://",
                     "Give --data DIR on the rack's PC, or --url and --token-file.");
  }
  while (url_.ends_with('/')) url_.pop_back();
  token_ = !flags.token_file.empty() ? read_word(flags.token_file)
           : !folder.empty()         ? read_word(folder / kAdminTokenFile)
                                     : environment("CELLBENCH_TOKEN");
  if (token_.empty() || std::ranges::any_of(token_, [](unsigned char c) { return c <= ' '; })) {
    throw InputError({flags.token_file.empty() ? "CELLBENCH_TOKEN" : flags.token_file}, "it does not hold one token",
                     "Make one in the web UI's settings, and give it by --token-file or CELLBENCH_TOKEN.");
  }
}

std::string Remote::escaped(const std::string& text) {
  std::string encoded;
  for (const unsigned char c : text) encoded += fmt::format("%{:02X}", c);
  return encoded;
}

HttpExchange Remote::exchange_for(const std::string& path) const {
  return {.url = url_ + "/api/v1" + path,
          .headers = {"Authorization: Bearer " + token_},
          .ca_file = ca_file_,
          .public_key_file = public_key_file_,
          .patience_s = kPatienceS,
          .longest_reply = kLongestReply};
}

void Remote::require_success(const TransferResult& result) const {
  if (result.error.empty()) return;
  if (result.status < 300) throw NoAnswer(fmt::format("the daemon at {} does not answer: {}", url_, result.error));
  const Json body = Json::parse(result.body, nullptr, /*allow_exceptions=*/false);
  const std::string detail = body.is_object() ? body.value("detail", result.error) : result.error;
  if (result.status == 401) throw InputError({url_}, "the token is wrong, revoked or expired");
  if (result.status < 500 && result.status != 409) throw InputError({}, detail);
  // From a proxy whose daemon is away.
  if (result.status == 502 || result.status == 504) throw NoAnswer(detail);
  throw std::runtime_error(detail);
}

Json Remote::reply_to(const HttpExchange& exchange) const {
  const TransferResult result = send_http(exchange);
  require_success(result);
  return Json::parse(result.body);
}

Json Remote::get(const std::string& path) const { return reply_to(exchange_for(path)); }

Json Remote::post(const std::string& path, const Json& body, const std::string& idempotency_key) const {
  HttpExchange exchange = exchange_for(path);
  exchange.json = to_text(body);
  if (!idempotency_key.empty()) exchange.headers.push_back("Idempotency-Key: " + idempotency_key);
  return reply_to(exchange);
}

Json Remote::upload(const std::string& path, const std::string& text) const {
  HttpExchange exchange = exchange_for(path);
  exchange.json = text;
  return reply_to(exchange);
}

void Remote::listen(const std::string& path,
                    const std::function<bool(const std::string&, const Json&)>& on_event) const {
  HttpExchange exchange = exchange_for(path);
  exchange.patience_s = kLongestSilenceS;
  std::string unread;
  std::string name;
  bool wants_more = true;
  exchange.on_piece = [&](std::string_view piece) {
    unread += piece;
    for (size_t end = 0; wants_more && (end = unread.find('\n')) != std::string::npos; unread.erase(0, end + 1)) {
      const std::string_view line = std::string_view(unread).substr(0, end);
      if (line.starts_with("event: ")) name = line.substr(7);
      if (line.starts_with("data: ")) wants_more = on_event(name, Json::parse(line.substr(6)));
    }
    return wants_more && unread.size() < kLongestReply;
  };
  const TransferResult result = send_http(exchange);
  if (wants_more) require_success(result);
}

}  // namespace cellbench
