// year_soak FOLDER RACK PROTOCOL: runs the protocol on every channel for a year of virtual time, with the store and the
// estimators as in the daemon. Prints a line of JSON for each month.
#include <fmt/format.h>

#include "core/json.h"
#include "daemon/bench/bench.h"
#include "daemon/cli/inputs.h"
#include "daemon/runtime/process_usage.h"
#include "drivers/sim/world.h"

using namespace cellbench;

namespace {

constexpr double kMonthS = 365.25 * 86400 / 12;

Json measure(Store& store) {
  const ProcessUsage usage = process_usage();
  Json month = store.read([](Database& database) {
    return database
        .query(
            "SELECT sum(sample_count) AS samples, sum(cycles) AS cycles, sum(state = 'running') AS running, "
            "(SELECT count(*) FROM estimates) AS estimates FROM runs")
        .to_json()[0];
  });
  month["memory_bytes"] = usage.resident_bytes;
  month["open_files"] = usage.open_files;
  month["database_bytes"] = store.database_bytes();
  return month;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const RackConfig config = read_rack(load_document(argv[2]));
  const FolderLock lock(argv[1]);
  Store store({.folder = argv[1], .survives_power_cut = false});

  VirtualClock clock(1.8e9, "soak");
  VirtualExecutor executor(clock);
  SimWorld world;
  const Devices devices(config, clock, world);
  Bench bench(config, devices, store, clock, executor, {.journal = {.commit_period_s = 2048}});
  for (const ChannelConfig& channel : config.channels)
    bench.submit({channel.name, load_document(argv[3]), {.cell = load_cell("ifr32700")}});
  for (int number = 1; number <= 12; ++number) {
    const double started_s = process_usage().processor_s;
    int64_t log_bytes = 0;
    while (clock.monotonic_s() < number * kMonthS) {
      executor.run_until(std::min(clock.monotonic_s() + 3600, number * kMonthS));
      log_bytes = std::max(log_bytes, store.log_bytes());
    }
    const double took_s = process_usage().processor_s - started_s;
    Json month = measure(store);
    month.update({{"processor_s", took_s}, {"log_bytes", log_bytes}});
    fmt::print("{}\n", to_text(month));
    std::fflush(stdout);
  }
  bench.rack().shut_down();
  return bench.save_and_close() ? 0 : 1;
}
