#include "daemon/cli/front_door.h"

#include <systemd/sd-daemon.h>

#include <fstream>

#include "daemon/cli/stop_signals.h"

namespace cellbench {

FrontDoor::FrontDoor(const Arguments& arguments) : web_root_(arguments.web_root) {
  hold_stop_signals();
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
  server_->start([this](const Request& request) { return api_->handle(request); }, Api::is_urgent,
                 [this](const Request& request) { return api_->is_upload(request); });
}

void FrontDoor::wait_for_stop(const std::function<bool()>& control_is_alive) const {
  sd_notify(0, "READY=1");
  do {
    if (control_is_alive()) sd_notify(0, "WATCHDOG=1");
  } while (!stop_signal_within(1));
  sd_notify(0, "STOPPING=1");
}

}  // namespace cellbench
