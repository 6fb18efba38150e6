#include <fmt/format.h>

#include "daemon/alerts/board.h"
#include "daemon/cli/front_door.h"
#include "daemon/cli/inputs.h"
#include "drivers/sim/world.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_examples();

namespace {

/// Run at full speed before the page opens, so that there is a history to look at.
constexpr double kHeadStartS = 14 * 86400.0;

struct Campaign {
  const char* channel;
  const char* cell;
  const char* protocol;
  const char* parameters;
};

constexpr Campaign kCampaigns[] = {
    {"ch1", "ncr18650b", "protocols/dwt-aging", R"({"checkup_every": 10})"},
    {"ch2", "samsung-50e", "protocols/drive-cycle-aging", R"({"chamber": "20 °C"})"},
    {"ch3", "ncr18650b", "protocols/random-walk", R"({"checkup_every": 15})"},
    {"ch4", "ifr32700", "protocols/drive-cycle-aging", R"({"chamber": "40 °C"})"},
};

Node example(const std::string& name) { return parse_document(find_by_stem(embedded_examples(), name)->content, name); }

}  // namespace

int demo_command(const Arguments& arguments) {
  const RackConfig config = read_rack(example("racks/demo"));
  const DataFolder folder(arguments.data);
  const FolderLock lock(folder.path());
  FrontDoor door(arguments);
  Store store({.folder = folder.path(), .survives_power_cut = false});
  const auto [last_utc_s, other_runs] = store.read([](Database& database) {
    return std::pair{
        database.integer("SELECT max(json_extract(state, '$.utc_s')) FROM saved_states WHERE key LIKE 'run/%'"),
        database.integer("SELECT count(*) FROM runs WHERE source = 'instrument'")};
  });
  if (other_runs > 0)
    throw InputError({arguments.data}, "this folder holds real tests", "Give the demo a folder of its own.");
  const bool is_new = store.read(unfinished_runs).empty();

  // Simulated time stands still while the demo is not running.
  const double real_utc_s = SystemClock().utc_s();
  VirtualClock clock(is_new ? real_utc_s - kHeadStartS : static_cast<double>(last_utc_s + 2),
                     fmt::format("demo {}", real_utc_s));
  VirtualExecutor executor(clock);
  SimWorld world;
  const Devices devices(config, clock, world);
  Bench bench(config, devices, store, clock, executor, {.journal = {.commit_period_s = 8192}});
  if (is_new) {
    fmt::print(stderr, "Simulating the first {:g} days...\n", kHeadStartS / 86400);
    for (const Campaign& campaign : kCampaigns) {
      bench.submit({campaign.channel,
                    example(campaign.protocol),
                    {.cell = load_cell(campaign.cell), .parameters = parse_document(campaign.parameters, "the demo")}});
    }
    executor.run_until(kHeadStartS);
  }
  bench.journal().set_commit_period_s(0.4 * arguments.speed);

  std::atomic<bool> stopping = false;
  AlertBoard alerts(config.alerts, store);
  door.open(bench, {[&] { return bench.journal().obstacle().empty(); }, &alerts, arguments.speed});
  fmt::print("Open {}/#token={}\n", door.url(), door.token());
  std::fflush(stdout);
  fmt::print(stderr, "Everything is simulated, at {:g} times real time. Ctrl-C ends it.\n", arguments.speed);
  std::thread control([&] { executor.run_paced(arguments.speed, stopping); });
  door.wait_for_stop([] { return true; });
  door.close();
  stopping = true;
  control.join();
  bench.rack().shut_down();
  return bench.save_and_close() ? 0 : 1;
}

}  // namespace cellbench
