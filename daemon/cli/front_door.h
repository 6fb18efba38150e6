#pragma once

#include "daemon/cli/commands.h"
#include "daemon/http/auth.h"
#include "daemon/http/router.h"
#include "daemon/http/server.h"

namespace cellbench {

/// What `serve` and `demo` have in common: the HTTP server, and a process that runs until it is told to stop.
class FrontDoor {
 public:
  /// Takes the port. Call it before any thread starts, since it takes over the signals for them all.
  explicit FrontDoor(const Arguments& arguments);
  ~FrontDoor();

  /// Starts answering, and leaves in the data folder what the command line needs to reach the daemon.
  void open(Bench& bench, ApiOptions options);
  /// Returns on SIGTERM, SIGINT or SIGHUP. Meanwhile it feeds systemd's watchdog whenever `control_is_alive`, and
  /// takes up a renewed certificate.
  void wait_for_stop(const std::function<bool()>& control_is_alive);
  void close() { server_->stop(); }

  std::string url() const;
  const std::string& token() const { return auth_->accounts.admin_token(); }

 private:
  void leave_note(const char* file_name, const std::string& text) const;
  void renew_certificate();

  std::string web_root_;
  std::filesystem::path folder_;
  Journal* journal_ = nullptr;
  std::unique_ptr<Certificate> certificate_;
  std::unique_ptr<Auth> auth_;
  std::unique_ptr<Router> router_;
  std::unique_ptr<HttpServer> server_;
};

}  // namespace cellbench
