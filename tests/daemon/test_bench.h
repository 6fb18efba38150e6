#pragma once

#include "core/json.h"
#include "daemon/bench/bench.h"
#include "daemon/views/reports.h"
#include "drivers/sim/world.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

namespace cellbench {

inline constexpr const char* kRack = R"({
  "devices": {"c": {"driver": "sim-cycler"}, "oven": {"driver": "sim-chamber", "lag_s": 30, "ramp_c_per_min": 6}},
  "channels": {"a": {"cycler": "c.1", "chamber": "oven", "sample_period_s": 1},
               "b": {"cycler": "c.2", "chamber": "oven", "sample_period_s": 1}, "alone": {"cycler": "c.3", "sample_period_s": 1}},
  "chambers": {"oven": {"turn_s": 3000}}, "storage": {"warn_free_mb": 1, "pause_free_mb": 1}})";

/// The daemon on a simulated rack, in virtual time.
struct TestBench {
  explicit TestBench(const std::string& rack = kRack, DeviceMaker make = make_device,
                     std::shared_ptr<VirtualClock> shared_clock = std::make_shared<VirtualClock>())
      : config(read_rack(parse_document(rack, "rack"))), maker(std::move(make)), own_clock(std::move(shared_clock)) {}

  std::string cell = "ncr18650b";
  RackConfig config;
  DeviceMaker maker;
  std::shared_ptr<VirtualClock> own_clock;
  Scratch scratch;
  Store store{{.folder = scratch.path(), .survives_power_cut = false}};
  VirtualClock& clock = *own_clock;
  VirtualExecutor executor{clock};
  SimWorld world;
  Devices devices{config, clock, world, maker};
  Bench bench{config, devices, store, clock, executor, {.journal = {.commit_period_s = 20}}};

  int64_t start(const std::string& channel, const std::string& steps, const std::string& more = {}) {
    return bench.submit({channel,
                         parse_document("{" + more + R"("steps": [)" + steps + "]}", "p"),
                         {.cell = built_in_cell(cell).value()}});
  }
  void pass(double duration_s) { executor.run_until(clock.monotonic_s() + duration_s); }
  ChannelStatus status(const std::string& channel) { return bench.rack().find(channel)->status(); }
  Json table(const std::string& name, int64_t id) {
    return store.read([&](Database& database) { return list_of_run(database, name, id); });
  }
  void heat(const std::string& channel, double temperature_c) {
    CellModel& model = world.slots[channel].cell.value();
    CellModel::State state = model.state();
    state.temperature_c = temperature_c;
    model.restore(state);
  }
};

}  // namespace cellbench
