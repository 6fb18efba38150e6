#include "daemon/cli/front_door.h"

#include <systemd/sd-daemon.h>

#include <csignal>
#include <fstream>

namespace cellbench {
namespace {

sigset_t stop_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGINT);
  // Under nohup, a closed terminal is meant to change nothing.
  struct sigaction hang_up {};
  sigaction(SIGHUP, nullptr, &hang_up);
  if (hang_up.sa_handler != SIG_IGN) sigaddset(&signals, SIGHUP);
  return signals;
}

}  // namespace

FrontDoor::FrontDoor(const Arguments& arguments) : web_root_(arguments.web_root) {
  const sigset_t signals = stop_signals();
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  // A closed socket or a file at its size limit is an error to handle, not a reason to die with outputs on.
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);
  server_ = std::make_unique<HttpServer>(parse_address(arguments.listen, 8080, {"--listen"}));
  if (!server_->is_loopback() && !arguments.insecure) {
    throw InputError({"--listen"}, "beyond loopback, the token would travel unencrypted",
                     "Listen on 127.0.0.1 behind a TLS proxy or an SSH tunnel, or give --insecure.");
  }
}

FrontDoor::~FrontDoor() {
  std::error_code ignored;
  if (!url_file_.empty()) std::filesystem::remove(url_file_, ignored);
}

std::string FrontDoor::url() const {
  Address address = server_->address();
  if (address.host == "0.0.0.0") address.host = "127.0.0.1";
  if (address.host == "::") address.host = "::1";
  return "http://" + address.text();
}

void FrontDoor::open(Bench& bench, ApiOptions options) {
  options.web_root = web_root_;
  auth_ = std::make_unique<Auth>(bench.store().folder());
  api_ = std::make_unique<Api>(bench, *auth_, std::move(options));
  url_file_ = bench.store().folder() / kUrlFile;
  std::ofstream(url_file_) << url() << '\n';
  server_->start([this](const Request& request) { return api_->handle(request); }, Api::is_urgent);
}

void FrontDoor::wait_for_stop(const std::function<bool()>& control_is_alive) const {
  sd_notify(0, "READY=1");
  const sigset_t signals = stop_signals();
  const timespec one_second{1, 0};
  do {
    if (control_is_alive()) sd_notify(0, "WATCHDOG=1");
  } while (sigtimedwait(&signals, nullptr, &one_second) < 0);
  sd_notify(0, "STOPPING=1");
}

}  // namespace cellbench
