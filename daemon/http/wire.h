#pragma once

// Boost 1.74 uses std::exchange without including it.
#include <utility>

#include <boost/asio/ip/tcp.hpp>

#include "daemon/http/certificate.h"

namespace cellbench {

/// A client's socket, with or without TLS. Only for the thread that runs the socket's context.
class Wire {
 public:
  /// `bytes` is of no use unless it `worked`.
  using Done = std::function<void(bool worked, size_t bytes)>;

  Wire(boost::asio::ip::tcp::socket socket, const Certificate* certificate);
  ~Wire();

  bool is_tls() const { return tls_ != nullptr; }
  const std::string& address() const { return address_; }

  void shake_hands(const Done& done);
  void read_some(boost::asio::mutable_buffer into, const Done& done);
  void write(boost::asio::const_buffer bytes, const Done& done);
  /// Tells the client that nothing more will be sent.
  void end_sending(const Done& done);
  /// What is in progress then fails.
  void close();

 private:
  struct Tls;

  boost::asio::ip::tcp::socket socket_;
  std::unique_ptr<Tls> tls_;
  std::string address_;
};

}  // namespace cellbench
