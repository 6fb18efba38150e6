#pragma once

#include "daemon/cli/commands.h"
#include "daemon/http/api.h"
#include "daemon/http/server.h"

namespace cellbench {

/// What `serve` and `demo` have in common: the HTTP server, and a process that runs until it is told to stop.
class FrontDoor {
 public:
  static constexpr const char* kUrlFile = "daemon.url";

  /// Takes the port. Call it before any thread starts, since it takes over the signals for them all.
  explicit FrontDoor(const Arguments& arguments);
  ~FrontDoor();

  /// Starts answering, and leaves the address in the data folder for `emergency-stop`.
  void open(Bench& bench, ApiOptions options);
  /// Returns on SIGTERM, SIGINT or SIGHUP. Meanwhile it feeds systemd's watchdog whenever `control_is_alive`.
  void wait_for_stop(const std::function<bool()>& control_is_alive) const;
  void close() { server_->stop(); }

  std::string url() const;
  const std::string& token() const { return auth_->token(); }

 private:
  std::string web_root_;
  std::filesystem::path url_file_;
  std::unique_ptr<Auth> auth_;
  std::unique_ptr<Api> api_;
  std::unique_ptr<HttpServer> server_;
};

}  // namespace cellbench
