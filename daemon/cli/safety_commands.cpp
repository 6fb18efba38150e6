// safe-off and emergency-stop
#include <fmt/format.h>

#include <csignal>

#include "core/json.h"
#include "core/text.h"
#include "daemon/alerts/transfer.h"
#include "daemon/cli/front_door.h"
#include "daemon/cli/inputs.h"
#include "daemon/safety/safe_off.h"
#include "drivers/sim/world.h"
#include "formats/text_file.h"

namespace cellbench {

int safe_off_command(const Arguments& arguments) {
  std::signal(SIGPIPE, SIG_IGN);
  const RackConfig config = read_rack(load_document(arguments.rack));
  const SystemClock clock;
  SimWorld world;
  const Devices devices(config, clock, world);
  Json list = Json::array();
  bool all_off = true;
  for (const OffResult& result : switch_everything_off(config, devices, arguments.keep_chambers)) {
    all_off = all_off && result.error.empty();
    list.push_back({{"name", result.name}, {"off", result.error.empty()}, {"error", result.error}});
    if (!result.error.empty()) fmt::print(stderr, "error: {} MAY STILL BE ON: {}\n", result.name, result.error);
    if (result.error.empty() && !arguments.json) fmt::print("{}: off\n", result.name);
  }
  if (arguments.json) fmt::print("{}\n", to_text(list, 2));
  fmt::print(stderr,
             "note: a daemon that is still running may switch on again; `cellbench emergency-stop` latches it.\n");
  return all_off ? 0 : 1;
}

int emergency_stop_command(const Arguments& arguments) {
  constexpr const char* kAdvice =
      "Use the rack's own switch, or end the daemon and run `cellbench safe-off --rack FILE`.";
  const auto read_line = [&](const char* name) {
    try {
      return std::string(trim(read_text_file(arguments.data + "/" + name, 4096)));
    } catch (const InputError& error) {
      throw InputError({}, std::string("nothing was stopped: ") + error.what(), kAdvice);
    }
  };
  const std::string url = arguments.url.empty() ? read_line(FrontDoor::kUrlFile) : arguments.url;
  const TransferResult reply = send_http(url + "/api/v1/emergency-stop", "{}", read_line(Auth::kTokenFile));
  if (!reply.error.empty()) {
    throw std::runtime_error(
        fmt::format("the daemon at {} did not confirm the stop: {}. {}", url, reply.error, kAdvice));
  }
  bool all_off = true;
  for (const Json& channel : Json::parse(reply.body)) {
    const bool off = channel.at("output_verified_off");
    all_off = all_off && off;
    fmt::print("{}: {}\n", channel.at("name").get<std::string>(),
               off ? "off" : "MAY STILL BE ON; the daemon keeps trying");
  }
  return all_off ? 0 : 1;
}

}  // namespace cellbench
