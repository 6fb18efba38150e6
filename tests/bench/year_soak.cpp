// year_soak FOLDER RACK PROTOCOL: runs the protocol on every channel for a year of virtual time, with the store and the
// estimators as in the daemon. Prints a line of JSON for each month.
#include <fmt/format.h>
#include <unistd.h>

#include <ctime>
#include <fstream>

#include "core/json.h"
#include "daemon/bench/bench.h"
#include "daemon/cli/inputs.h"
#include "drivers/sim/world.h"

using namespace cellbench;

namespace {

constexpr double kMonthS = 365.25 * 86400 / 12;

double processor_s() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

Json measure(Store& store) {
  int64_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  Json month = store.read([](Database& database) {
    return database
        .query(
            "SELECT sum(sample_count) AS samples, sum(cycles) AS cycles, sum(state = 'running') AS running, "
            "(SELECT count(*) FROM estimates) AS estimates FROM runs")
        .to_json()[0];
  });
  month["memory_bytes"] = pages * sysconf(_SC_PAGESIZE);
  month["open_files"] = std::distance(std::filesystem::directory_iterator("/proc/self/fd"), {});
  month["database_bytes"] = std::filesystem::file_size(store.folder() / Store::kFileName);
  return month;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const RackConfig config = read_rack(load_document(argv[2]));
  const FolderLock lock(argv[1]);
  Store store({.folder = argv[1], .survives_power_cut = false});
  const std::string log = (store.folder() / Store::kFileName).string() + "-wal";
  VirtualClock clock(1.8e9, "soak");
  VirtualExecutor executor(clock);
  SimWorld world;
  const Devices devices(config, clock, world);
  Bench bench(config, devices, store, clock, executor, {.journal = {.commit_period_s = 2048}});
  for (const ChannelConfig& channel : config.channels)
    bench.submit({channel.name, load_document(argv[3]), {.cell = load_cell("ifr32700")}});
  for (int number = 1; number <= 12; ++number) {
    const double started_s = processor_s();
    uintmax_t log_bytes = 0;
    while (clock.monotonic_s() < number * kMonthS) {
      executor.run_until(std::min(clock.monotonic_s() + 3600, number * kMonthS));
      log_bytes = std::max(log_bytes, std::filesystem::file_size(log));
    }
    const double took_s = processor_s() - started_s;
    Json month = measure(store);
    month.update({{"processor_s", took_s}, {"log_bytes", log_bytes}});
    fmt::print("{}\n", to_text(month));
    std::fflush(stdout);
  }
  bench.rack().shut_down();
  return bench.save_and_close() ? 0 : 1;
}
