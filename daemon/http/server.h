#pragma once

#include <memory>

#include "core/address.h"
#include "daemon/http/message.h"

namespace cellbench {

/// HTTP/1.1 on threads of its own. Sizes, connections and slow clients are bounded.
class HttpServer {
 public:
  /// Runs on a worker thread and may block.
  using Handler = std::function<Response(const Request&)>;

  /// Binds at once; throws InputError if it cannot.
  explicit HttpServer(const Address& address);
  ~HttpServer();

  /// Requests for which `is_urgent` holds have a worker to themselves, so that they never wait behind others.
  /// So have those for which `is_upload` holds, so that others never wait behind them. It is asked before the body is
  /// read, and must not block. Only these may be large, and only a few are taken at once.
  void start(Handler handler, std::function<bool(const Request&)> is_urgent,
             std::function<bool(const Request&)> is_upload);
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
