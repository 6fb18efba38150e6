#include "daemon/http/wire.h"

#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/write.hpp>

namespace cellbench {
namespace {

namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

auto reporting(const Wire::Done& done) {
  return [done](const error_code& error, size_t bytes = 0) { done(!error, bytes); };
}

SSL_CTX* one_more_reference(const std::shared_ptr<SSL_CTX>& context) {
  SSL_CTX_up_ref(context.get());
  return context.get();
}

}  // namespace

struct Wire::Tls {
  Tls(tcp::socket& socket, const Certificate& certificate)
      : context(one_more_reference(certificate.context())), stream(socket, context) {}

  asio::ssl::context context;
  asio::ssl::stream<tcp::socket&> stream;
};

Wire::Wire(tcp::socket socket, const Certificate* certificate)
    : socket_(std::move(socket)),
      tls_(certificate != nullptr ? std::make_unique<Tls>(socket_, *certificate) : nullptr) {
  error_code ignored;
  socket_.set_option(tcp::no_delay(true), ignored);
  asio::ip::address peer = socket_.remote_endpoint(ignored).address();
  if (peer.is_v6() && peer.to_v6().is_v4_mapped()) peer = make_address_v4(asio::ip::v4_mapped, peer.to_v6());
  address_ = peer.to_string();
}

Wire::~Wire() = default;

void Wire::shake_hands(const Done& done) {
  if (!tls_) return done(true, 0);
  tls_->stream.async_handshake(asio::ssl::stream_base::server, reporting(done));
}

void Wire::read_some(asio::mutable_buffer into, const Done& done) {
  if (tls_) return tls_->stream.async_read_some(into, reporting(done));
  socket_.async_read_some(into, reporting(done));
}

void Wire::write(asio::const_buffer bytes, const Done& done) {
  if (tls_) return asio::async_write(tls_->stream, bytes, reporting(done));
  asio::async_write(socket_, bytes, reporting(done));
}

void Wire::end_sending(const Done& done) {
  const auto end_socket = [this, done](bool, size_t) {
    error_code error;
    socket_.shutdown(tcp::socket::shutdown_send, error);
    tls_.reset();
    done(!error, 0);
  };
  if (!tls_) return end_socket(true, 0);
  // So that it does not wait for the client's answer.
  SSL_set_shutdown(tls_->stream.native_handle(), SSL_RECEIVED_SHUTDOWN);
  tls_->stream.async_shutdown(reporting(end_socket));
}

void Wire::close() {
  error_code ignored;
  socket_.close(ignored);
}

}  // namespace cellbench
