#pragma once

#include <memory>

#include "core/address.h"
#include "daemon/http/certificate.h"
#include "daemon/http/message.h"

namespace cellbench {

/// HTTP/1.1 on threads of its own. Sizes, connections and slow clients are bounded.
class HttpServer {
 public:
  struct Handlers {
    /// Runs on a worker of the request's lane, and may block.
    std::function<Response(const Request&)> answer;
    /// Asked before the body is read, and must not block.
    std::function<HttpLane(const Request&)> lane_of;
  };

  /// Binds at once; throws InputError if it cannot. Without a certificate it speaks plain HTTP.
  HttpServer(const Address& address, const Certificate* certificate);
  ~HttpServer();

  void start(Handlers handlers);
  /// Returns when no handler is running any more.
  void stop();

  /// With the real port, if 0 was asked for.
  Address address() const;
  bool is_loopback() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cellbench
