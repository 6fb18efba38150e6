#include "daemon/cli/front_door.h"

#include <systemd/sd-daemon.h>

#include <fstream>

#include "daemon/cli/remote.h"
#include "daemon/cli/stop_signals.h"

namespace cellbench {

FrontDoor::FrontDoor(const Arguments& arguments) : web_root_(arguments.web_root) {
  hold_stop_signals();
  if (!arguments.tls_cert.empty()) certificate_ = std::make_unique<Certificate>(arguments.tls_cert, arguments.tls_key);
  server_ = std::make_unique<HttpServer>(parse_address(arguments.listen, 8080, {"--listen"}), certificate_.get());
  if (!server_->is_loopback() && !certificate_ && !arguments.insecure) {
    throw InputError({"--listen"}, "beyond loopback, passwords and tokens would travel unencrypted",
                     "Give --tls-cert and --tls-key, listen on 127.0.0.1 behind a TLS proxy, or give --insecure.");
  }
}

FrontDoor::~FrontDoor() {
  if (folder_.empty()) return;
  std::error_code ignored;
  for (const char* name : {Remote::kUrlFile, Remote::kPublicKeyFile}) std::filesystem::remove(folder_ / name, ignored);
}

std::string FrontDoor::url() const {
  Address address = server_->address();
  if (address.host == "0.0.0.0") address.host = "127.0.0.1";
  if (address.host == "::") address.host = "::1";
  return (certificate_ ? "https://" : "http://") + address.text();
}

void FrontDoor::leave_note(const char* file_name, const std::string& text) const {
  std::ofstream(folder_ / file_name) << text;
}

void FrontDoor::open(Bench& bench, ApiOptions options) {
  options.web_root = web_root_;
  folder_ = bench.store().folder();
  journal_ = &bench.journal();
  bench.forecaster().start();
  auth_ = std::make_unique<Auth>(bench.store(), bench.journal());
  router_ = std::make_unique<Router>(bench, *auth_, std::move(options));
  if (certificate_) leave_note(Remote::kPublicKeyFile, certificate_->public_key());
  leave_note(Remote::kUrlFile, url() + "\n");
  server_->start({std::bind_front(&Router::handle, router_.get()), std::bind_front(&Router::lane_of, router_.get())});
}

void FrontDoor::renew_certificate() {
  try {
    if (!certificate_ || !certificate_->renew()) return;
    leave_note(Remote::kPublicKeyFile, certificate_->public_key());
    journal_->log({"certificate_renewed", "the TLS certificate has changed, and the new one is in use"});
  } catch (const InputError& error) {
    journal_->log(
        {"certificate_unfit", std::string("the old TLS certificate stays in use: ") + error.what(), Severity::warning});
  }
}

void FrontDoor::wait_for_stop(const std::function<bool()>& control_is_alive) {
  sd_notify(0, "READY=1");
  do {
    if (control_is_alive()) sd_notify(0, "WATCHDOG=1");
    renew_certificate();
  } while (!stop_signal_within(1));
  sd_notify(0, "STOPPING=1");
}

}  // namespace cellbench
