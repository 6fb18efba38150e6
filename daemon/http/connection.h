#pragma once

#include "daemon/http/server.h"
#include "daemon/http/wire.h"

namespace cellbench {

class HttpConnection;

/// What a server's connections have in common. Only for its I/O thread, and it must outlive them.
struct HttpCommons {
  /// Runs a job on a worker.
  using Workers = std::function<void(std::function<void()>)>;

  /// Something of which there may be only so many at once.
  struct Quota {
    size_t most;
    const char* refusal;
    std::atomic<size_t> used = 0;
  };

  HttpServer::Handlers handlers;
  const Certificate* certificate = nullptr;
  std::map<HttpLane, Workers> workers;
  Workers download_workers;
  Workers live_workers;

  Quota uploads{4, "other uploads are in progress"};
  Quota large_bodies{8, "other large requests are in progress"};
  Quota downloads{32, "too many downloads are in progress"};
  Quota live_feeds{64, "too many are watching the live feed"};
  std::vector<std::weak_ptr<HttpConnection>> connections;
};

/// Serves the client. At the limit of connections, it takes the place of the one that has kept the server waiting
/// longest, so that slow clients cannot keep an operator out.
void serve_client(boost::asio::ip::tcp::socket socket, HttpCommons& commons);

}  // namespace cellbench
