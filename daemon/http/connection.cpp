#include "daemon/http/connection.h"

#include <fmt/format.h>

#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>
#include <optional>

#include "core/document.h"
#include "core/text.h"

namespace cellbench {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using boost::system::error_code;
using Moment = std::chrono::steady_clock::time_point;

constexpr size_t kMostConnections = 256;
constexpr std::chrono::seconds kPatience{30};
constexpr std::chrono::minutes kUploadPatience{5};
constexpr std::chrono::seconds kPatienceAtTheEnd{2};
constexpr std::chrono::milliseconds kLivePause{100};
constexpr size_t kReadBytes = 16384;
constexpr size_t kMaxHeaderBytes = 32768;
constexpr uint64_t kSmallBodyBytes = 65536;
constexpr uint64_t kMaxUploadBytes = uint64_t{64} << 20U;

uint64_t body_limit_of(HttpLane lane) {
  if (lane == HttpLane::upload) return kMaxUploadBytes;
  return lane == HttpLane::ordinary || lane == HttpLane::dry_run ? kMaxDocumentBytes : kSmallBodyBytes;
}

struct GiveBack {
  void operator()(HttpCommons::Quota* quota) const { --quota->used; }
};
using Share = std::unique_ptr<HttpCommons::Quota, GiveBack>;

Share take(HttpCommons::Quota& quota) {
  if (quota.used >= quota.most) return nullptr;
  ++quota.used;
  return Share(&quota);
}

Response busy(const HttpCommons::Quota& quota) {
  Response response = problem(503, std::string(quota.refusal) + ": try again later");
  response.headers.emplace_back("Retry-After", "5");
  return response;
}

}  // namespace

/// Socket work happens on the I/O thread and everything else on a worker, never both at once.
class HttpConnection : public std::enable_shared_from_this<HttpConnection> {
 public:
  HttpConnection(asio::ip::tcp::socket socket, HttpCommons& commons)
      : timer_(socket.get_executor()), wire_(std::move(socket), commons.certificate), commons_(commons) {}

  void start() {
    allow(kPatience);
    wire_.shake_hands(then(&HttpConnection::next_request));
  }

  /// Since when it has waited for its client; never, if it is at work or has a share of a quota.
  Moment idle_since() const { return working_ || body_share_ || stream_share_ ? Moment::max() : waiting_since_; }
  void close() { wire_.close(); }

 private:
  using Step = void (HttpConnection::*)();

  /// When a transfer fails, nothing holds the connection any more, which ends it.
  Wire::Done then(Step step) {
    return [self = shared_from_this(), step](bool worked, size_t) {
      if (worked) (*self.*step)();
    };
  }

  void allow(std::chrono::seconds patience) {
    waiting_since_ = std::chrono::steady_clock::now();
    timer_.expires_after(patience);
    timer_.async_wait([weak = weak_from_this()](const error_code& error) {
      const auto self = weak.lock();
      if (!error && self && !self->working_ && self->timer_.expiry() <= std::chrono::steady_clock::now()) self->close();
    });
  }

  void next_request() {
    parser_.emplace().body_limit(UINT64_MAX);
    parser_->header_limit(kMaxHeaderBytes);
    admitted_ = false;
    allow(kPatience);
    parse();
  }

  void parse() {
    while (admitted_ ? !parser_->is_done() : !parser_->is_header_done()) {
      error_code error = http::error::need_more;
      if (input_.size() > 0) input_.consume(parser_->put(input_.data(), error));
      if (error == http::error::body_limit) return refuse_body();
      if (error == http::error::need_more && input_.size() <= kMaxHeaderBytes) return read_more();
      if (error) return hang_up_with(problem(400, "this is not valid HTTP: " + error.message()));
    }
    admitted_ ? answer() : admit();
  }

  void read_more() {
    wire_.read_some(input_.prepare(kReadBytes), [self = shared_from_this()](bool worked, size_t bytes) {
      if (!worked) return;
      self->input_.commit(bytes);
      self->parse();
    });
  }

  void admit() {
    const http::request<http::string_body>& message = parser_->get();
    head_only_ = message.method() == http::verb::head;
    chunked_ = message.version() >= 11;
    keep_alive_ = chunked_ && message.keep_alive();
    request_ = {.method = head_only_ ? "GET" : std::string(message.method_string()),
                .target = std::string(message.target()),
                .address = wire_.address(),
                .is_tls = wire_.is_tls()};
    for (const auto& field : message)
      request_.headers[lower(std::string(field.name_string()))] = std::string(field.value());
    lane_ = commons_.handlers.lane_of(request_);
    const uint64_t limit = body_limit_of(lane_);
    const uint64_t length = parser_->content_length().value_or(0);
    if (length > limit) return refuse_body();
    if (lane_ == HttpLane::upload || (parser_->chunked() ? limit : length) > kSmallBodyBytes) {
      HttpCommons::Quota& quota = lane_ == HttpLane::upload ? commons_.uploads : commons_.large_bodies;
      body_share_ = take(quota);
      if (!body_share_) return hang_up_with(busy(quota));
    }
    parser_->body_limit(limit);
    admitted_ = true;
    if (lane_ == HttpLane::upload) allow(kUploadPatience);
    if (lower(request_.header("expect")) != "100-continue") return parse();
    outgoing_ = "HTTP/1.1 100 Continue\r\n\r\n";
    wire_.write(asio::buffer(outgoing_), then(&HttpConnection::parse));
  }

  void refuse_body() {
    if (lane_ == HttpLane::open) {
      // What matters is that it is not signed in, which the header is enough to tell it.
      keep_alive_ = false;
      parser_->get().body().clear();
      return answer();
    }
    const uint64_t limit = body_limit_of(lane_);
    hang_up_with(problem(
        413, fmt::format("the request is larger than {} {}{}", limit >> (limit > kSmallBodyBytes ? 20U : 10U),
                         limit > kSmallBodyBytes ? "MiB" : "KiB",
                         lane_ == HttpLane::upload ? ": pack the file with gzip, or use the command line" : "")));
  }

  void hang_up_with(Response response) {
    keep_alive_ = head_only_ = false;
    response_ = std::move(response);
    respond();
  }

  void on_worker(const HttpCommons::Workers& workers, Step work, Step after) {
    working_ = true;
    workers([self = shared_from_this(), executor = timer_.get_executor(), work, after]() mutable {
      (*self.*work)();
      asio::post(executor, [self = std::move(self), after] {
        self->working_ = false;
        (*self.*after)();
      });
    });
  }

  void answer() {
    request_.body = std::move(parser_->get().body());
    on_worker(commons_.workers.at(lane_), &HttpConnection::call_handler, &HttpConnection::respond);
  }

  void call_handler() { response_ = commons_.handlers.answer(std::exchange(request_, {})); }

  void respond() {
    if (response_.stream) {
      HttpCommons::Quota& quota = response_.is_live ? commons_.live_feeds : commons_.downloads;
      stream_share_ = take(quota);
      if (!stream_share_) response_ = busy(quota);
    }
    const auto reason = http::obsolete_reason(static_cast<http::status>(response_.status));
    std::string text = fmt::format("HTTP/1.1 {} {}\r\n", response_.status, std::string(reason));
    const auto add = [&text](const std::string& name, std::string value) {
      std::erase_if(value, [](char c) { return c == '\r' || c == '\n'; });
      text += name + ": " + value + "\r\n";
    };
    add("Content-Type", response_.content_type);
    for (const auto& [name, value] : response_.headers) add(name, value);
    if (!keep_alive_) add("Connection", "close");
    if (!response_.stream && response_.status != 304) add("Content-Length", std::to_string(response_.body.size()));
    if (response_.stream && chunked_) add("Transfer-Encoding", "chunked");
    text += "\r\n";
    if (head_only_) return write(std::move(text), &HttpConnection::finish);
    write(text + std::exchange(response_.body, {}),
          response_.stream ? &HttpConnection::produce : &HttpConnection::finish);
  }

  void produce() {
    on_worker(response_.is_live ? commons_.live_workers : commons_.download_workers, &HttpConnection::make_piece,
              &HttpConnection::write_piece);
  }

  void make_piece() {
    response_.body.clear();
    try {
      do {
        has_more_ = response_.stream(response_.body);
      } while (has_more_ && response_.body.empty() && !response_.is_live);
    } catch (const std::exception&) {
      response_.stream = nullptr;
    }
  }

  void write_piece() {
    // Hanging up without the last chunk tells the client that what it has is not all.
    if (!response_.stream) return;
    if (response_.body.empty() && has_more_) {
      timer_.expires_after(kLivePause);
      return timer_.async_wait([self = shared_from_this()](const error_code&) { self->produce(); });
    }
    write(chunked_ ? fmt::format("{:x}\r\n{}\r\n", response_.body.size(), response_.body) : response_.body,
          response_.body.empty() ? &HttpConnection::finish : &HttpConnection::produce);
  }

  void write(std::string bytes, Step after) {
    outgoing_ = std::move(bytes);
    allow(kPatience);
    wire_.write(asio::buffer(outgoing_), then(after));
  }

  void finish() {
    response_ = {};
    // Swapped, since assigning would keep the memory for as long as the connection.
    std::string().swap(outgoing_);
    std::string().swap(response_.body);
    body_share_.reset();
    stream_share_.reset();
    if (keep_alive_) return next_request();
    allow(kPatienceAtTheEnd);
    wire_.end_sending(then(&HttpConnection::drain));
  }

  /// Closing with input unread would reset the connection, and the client could lose the answer.
  void drain() { wire_.read_some(input_.prepare(kReadBytes), then(&HttpConnection::drain)); }

  asio::steady_timer timer_;
  Wire wire_;
  HttpCommons& commons_;
  boost::beast::flat_buffer input_;
  std::optional<http::request_parser<http::string_body>> parser_;
  Request request_;
  Response response_;
  std::string outgoing_;
  HttpLane lane_ = HttpLane::open;
  Share body_share_;
  Share stream_share_;
  Moment waiting_since_;
  bool admitted_ = false;
  bool working_ = false;
  bool keep_alive_ = false;
  bool chunked_ = true;
  bool head_only_ = false;
  bool has_more_ = false;
};

void serve_client(asio::ip::tcp::socket socket, HttpCommons& commons) {
  std::erase_if(commons.connections, [](const auto& connection) { return connection.expired(); });
  if (commons.connections.size() >= kMostConnections) {
    const auto idle_since = [](const std::weak_ptr<HttpConnection>& connection) {
      return connection.lock()->idle_since();
    };
    const auto slowest = std::ranges::min_element(commons.connections, {}, idle_since);
    if (idle_since(*slowest) == Moment::max()) return;
    slowest->lock()->close();
    commons.connections.erase(slowest);
  }
  const auto connection = std::make_shared<HttpConnection>(std::move(socket), commons);
  commons.connections.push_back(connection);
  connection->start();
}

}  // namespace cellbench
