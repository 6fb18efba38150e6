#include <fmt/format.h>

#include <csignal>

#include "core/json.h"
#include "daemon/cli/commands.h"
#include "daemon/cli/inputs.h"
#include "daemon/commissioning/safe_off.h"
#include "drivers/sim/world.h"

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

}  // namespace cellbench
