#include "daemon/http/server.h"

// Boost 1.74 uses std::exchange without including it.
#include <utility>

#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/post.hpp>
#include <boost/asio/steady_timer.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/core/tcp_stream.hpp>
#include <boost/beast/http.hpp>
#include <optional>
#include <sstream>
#include <thread>

#include "core/document.h"
#include "core/text.h"

namespace cellbench {
namespace {

namespace asio = boost::asio;
namespace http = boost::beast::http;
using asio::ip::tcp;
using boost::system::error_code;

constexpr size_t kMostConnections = 256;
constexpr size_t kWorkers = 4;
constexpr std::chrono::seconds kPatience{30};
constexpr uint64_t kMaxUploadBytes = uint64_t{64} << 20U;
constexpr size_t kMostUploads = 4;
constexpr std::chrono::minutes kUploadPatience{5};

struct Shared {
  HttpServer::Handler handler;
  std::function<bool(const Request&)> is_urgent;
  std::function<bool(const Request&)> is_upload;
  std::atomic<size_t> connections = 0;
  std::atomic<size_t> uploads = 0;
  asio::thread_pool* workers = nullptr;
  asio::thread_pool* urgent_worker = nullptr;
  asio::thread_pool* upload_worker = nullptr;
};

/// Socket work happens on the I/O thread and everything else on a worker, never both at once.
class Connection : public std::enable_shared_from_this<Connection> {
 public:
  Connection(tcp::socket socket, Shared& shared) : stream_(std::move(socket)), shared_(shared) {
    ++shared_.connections;
  }
  ~Connection() {
    end_upload();
    --shared_.connections;
  }

  void read_header() {
    parser_.emplace().body_limit(UINT64_MAX);
    stream_.expires_after(kPatience);
    http::async_read_header(stream_, buffer_, *parser_, [self = shared_from_this()](error_code error, size_t) {
      error ? self->refuse(error) : self->admit();
    });
  }

 private:
  void admit() {
    const http::request<http::string_body>& message = parser_->get();
    head_only_ = message.method() == http::verb::head;
    request_ = {head_only_ ? "GET" : std::string(message.method_string()), std::string(message.target())};
    for (const auto& field : message)
      request_.headers[lower(std::string(field.name_string()))] = std::string(field.value());
    uploading_ = shared_.is_upload(request_);
    if (uploading_ && ++shared_.uploads > kMostUploads)
      return hang_up_with(problem(503, "other uploads are in progress: try again later"));
    if (parser_->content_length().value_or(0) > body_limit()) return refuse(http::error::body_limit);
    parser_->body_limit(body_limit());
    if (!boost::beast::iequals(message[http::field::expect], "100-continue")) return read_body();
    write("HTTP/1.1 100 Continue\r\n\r\n", &Connection::read_body);
  }

  uint64_t body_limit() const { return uploading_ ? kMaxUploadBytes : kMaxDocumentBytes; }

  void end_upload() {
    if (std::exchange(uploading_, false)) --shared_.uploads;
  }

  void read_body() {
    if (uploading_) stream_.expires_after(kUploadPatience);
    http::async_read(stream_, buffer_, *parser_, [self = shared_from_this()](error_code error, size_t) {
      error ? self->refuse(error) : self->handle();
    });
  }

  void refuse(const error_code& error) {
    if (error.category() != make_error_code(http::error::body_limit).category() || error == http::error::end_of_stream)
      return;
    if (error != http::error::body_limit)
      return hang_up_with(problem(400, "this is not valid HTTP: " + error.message()));
    hang_up_with(problem(413, "the request is larger than " + std::to_string(body_limit() >> 20U) + " MiB" +
                                  (uploading_ ? ": pack the file with gzip, or use the command line" : "")));
  }

  void hang_up_with(Response response) {
    keep_alive_ = head_only_ = false;
    response_ = std::move(response);
    respond();
  }

  template <class Work>
  void on_worker(asio::thread_pool& pool, Work work, void (Connection::*then)()) {
    asio::post(pool, [self = shared_from_this(), work = std::move(work), then]() mutable {
      work();
      const auto executor = self->stream_.get_executor();
      asio::post(executor, [self = std::move(self), then] { (*self.*then)(); });
    });
  }

  void handle() {
    http::request<http::string_body> message = parser_->release();
    chunked_ = message.version() >= 11;
    keep_alive_ = chunked_ && message.keep_alive();
    request_.body = std::move(message.body());
    asio::thread_pool& pool = shared_.is_urgent(request_) ? *shared_.urgent_worker
                              : uploading_                ? *shared_.upload_worker
                                                          : *shared_.workers;
    on_worker(
        pool, [this] { response_ = shared_.handler(std::exchange(request_, {})); }, &Connection::respond);
  }

  void respond() {
    http::response_header<> header;
    header.result(static_cast<unsigned>(response_.status));
    header.set(http::field::content_type, response_.content_type);
    for (const auto& [name, value] : response_.headers) header.insert(name, value);
    if (!keep_alive_) header.set(http::field::connection, "close");
    if (!response_.stream) header.set(http::field::content_length, std::to_string(response_.body.size()));
    if (response_.stream && chunked_) header.set(http::field::transfer_encoding, "chunked");
    std::ostringstream text;
    text << header;
    if (head_only_) return write(text.str(), &Connection::finish);
    write(text.str() + response_.body, response_.stream ? &Connection::produce : &Connection::finish);
  }

  void produce() {
    on_worker(
        *shared_.workers,
        [this] {
          try {
            for (response_.body.clear(); response_.body.empty() && response_.stream(response_.body);) {
            }
          } catch (const std::exception&) {
            response_.stream = nullptr;
          }
        },
        &Connection::write_piece);
  }

  void write_piece() {
    // Hanging up without the last chunk tells the client that what it has is not all.
    if (!response_.stream) return;
    std::ostringstream size;
    size << std::hex << response_.body.size() << "\r\n";
    write(chunked_ ? size.str() + response_.body + "\r\n" : response_.body,
          response_.body.empty() ? &Connection::finish : &Connection::produce);
  }

  void write(std::string bytes, void (Connection::*then)()) {
    outgoing_ = std::move(bytes);
    stream_.expires_after(kPatience);
    asio::async_write(stream_, asio::buffer(outgoing_), [self = shared_from_this(), then](error_code error, size_t) {
      if (!error) (*self.*then)();
    });
  }

  void finish() {
    response_ = {};
    end_upload();
    if (keep_alive_) return read_header();
    error_code ignored;
    stream_.socket().shutdown(tcp::socket::shutdown_send, ignored);
    stream_.expires_after(std::chrono::seconds(2));
    drain();
  }

  /// Closing with input unread would reset the connection, and the client could lose the answer.
  void drain() {
    outgoing_.resize(65536);
    stream_.async_read_some(asio::buffer(outgoing_), [self = shared_from_this()](error_code error, size_t) {
      if (!error) self->drain();
    });
  }

  boost::beast::tcp_stream stream_;
  Shared& shared_;
  boost::beast::flat_buffer buffer_;
  std::optional<http::request_parser<http::string_body>> parser_;
  Request request_;
  Response response_;
  std::string outgoing_;
  bool keep_alive_ = false;
  bool chunked_ = true;
  bool head_only_ = false;
  bool uploading_ = false;
};

}  // namespace

struct HttpServer::Impl {
  Shared shared;
  asio::io_context io;
  tcp::acceptor acceptor{io};
  asio::steady_timer pause{io};
  asio::thread_pool workers{kWorkers};
  asio::thread_pool urgent_worker{1};
  asio::thread_pool upload_worker{1};
  std::thread thread;
  tcp::endpoint endpoint;

  void accept() {
    acceptor.async_accept([this](error_code error, tcp::socket socket) {
      if (error) {
        // Out of descriptors, most likely: trying again at once would only spin.
        pause.expires_after(std::chrono::milliseconds(100));
        return pause.async_wait([this](error_code) { accept(); });
      }
      socket.set_option(tcp::no_delay(true), error);
      if (shared.connections < kMostConnections) std::make_shared<Connection>(std::move(socket), shared)->read_header();
      accept();
    });
  }
};

HttpServer::HttpServer(const Address& address) : impl_(std::make_unique<Impl>()) {
  try {
    const tcp::endpoint wanted =
        *tcp::resolver(impl_->io).resolve(address.host, std::to_string(address.port), tcp::resolver::passive).begin();
    impl_->acceptor = tcp::acceptor(impl_->io, wanted);
    impl_->endpoint = impl_->acceptor.local_endpoint();
  } catch (const boost::system::system_error& error) {
    throw InputError({"--listen"}, "cannot listen on " + address.text() + ": " + error.code().message(),
                     "Choose another address or port.");
  }
}

HttpServer::~HttpServer() { stop(); }

void HttpServer::start(Handler handler, std::function<bool(const Request&)> is_urgent,
                       std::function<bool(const Request&)> is_upload) {
  impl_->shared.handler = std::move(handler);
  impl_->shared.is_urgent = std::move(is_urgent);
  impl_->shared.is_upload = std::move(is_upload);
  impl_->shared.upload_worker = &impl_->upload_worker;
  impl_->shared.workers = &impl_->workers;
  impl_->shared.urgent_worker = &impl_->urgent_worker;
  impl_->accept();
  impl_->thread = std::thread([this] {
    while (!impl_->io.stopped()) {
      try {
        impl_->io.run();
      } catch (const std::exception&) {
        // One connection's trouble ends that connection, and must not take the daemon with it.
      }
    }
  });
}

void HttpServer::stop() {
  impl_->io.stop();
  if (impl_->thread.joinable()) impl_->thread.join();
  for (asio::thread_pool* pool : {&impl_->workers, &impl_->urgent_worker, &impl_->upload_worker}) {
    pool->stop();
    pool->join();
  }
}

Address HttpServer::address() const { return {impl_->endpoint.address().to_string(), impl_->endpoint.port()}; }

bool HttpServer::is_loopback() const { return impl_->endpoint.address().is_loopback(); }

}  // namespace cellbench
