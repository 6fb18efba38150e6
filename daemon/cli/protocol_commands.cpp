// check, import and simulate
#include <fmt/format.h>

#include "core/json.h"
#include "core/text.h"
#include "daemon/bench/bench.h"
#include "daemon/bench/dry_run.h"
#include "daemon/cli/inputs.h"
#include "daemon/cli/run_summary.h"
#include "drivers/sim/world.h"
#include "protocols/import/import.h"

namespace cellbench {
namespace {

/// About three years of a protocol that is always under load.
constexpr int64_t kDryRunSamples = 100'000'000;
constexpr double kSimulationCommitS = 8192;

/// For the first channel that can run it. The others are named in warnings.
std::shared_ptr<const Program> compile_for_rack(const Node& protocol, Environment environment,
                                                const Arguments& arguments) {
  const RackConfig rack = arguments.rack.empty() ? single_channel_rack(1, 1) : read_rack(load_document(arguments.rack));
  std::shared_ptr<const Program> program;
  std::vector<std::pair<std::string, InputError>> refusals;
  std::vector<std::string> names;
  for (const auto& [name, abilities] : abilities_of(rack)) {
    names.push_back(name);
    if (!arguments.channel.empty() && lower(name) != lower(arguments.channel)) continue;
    environment.channel = abilities;
    try {
      const auto compiled = compile_protocol(protocol, environment);
      if (!program) program = compiled;
    } catch (const InputError& error) {
      refusals.emplace_back(name, error);
    }
  }
  if (!program && refusals.empty()) {
    throw InputError({"--channel"}, fmt::format("the rack has no channel \"{}\"", arguments.channel),
                     suggest(arguments.channel, names));
  }
  if (!program) throw InputError(refusals[0].second.problems());
  for (const auto& [name, error] : refusals)
    warn(fmt::format("{} cannot run it: {}", name, error.problems()[0].describe()));
  return program;
}

void print_check(const Json& r) {
  const auto number = [&](const char* key) { return number_or_unknown(r[key]); };
  fmt::print("\"{}\" can run on {}. On a simulated cell:\n", r["name"].get<std::string>(),
             r["cell"].get<std::string>());
  fmt::print("  Duration     {}{}\n", r["outcome"] == "completed" ? "" : "more than ",
             describe_duration(number("duration_s")));
  fmt::print("  Counts       {:.0f} cycles, {:.0f} steps, {:.0f} checkpoints\n", number("cycles"), number("steps"),
             number("checkpoints"));
  fmt::print("  Charged      {:.5g} Ah, {:.5g} Wh\n", number("charge_ah"), number("charge_wh"));
  fmt::print("  Discharged   {:.5g} Ah, {:.5g} Wh\n", number("discharge_ah"), number("discharge_wh"));
  fmt::print("  Voltage      {:.3f} to {:.3f} V\n", number("min_voltage_v"), number("max_voltage_v"));
  fmt::print("  Peaks        {:.4g} A charge, {:.4g} A discharge, {:.4g} W, {:.1f} °C\n", number("peak_charge_a"),
             number("peak_discharge_a"), number("peak_power_w"), number("max_temperature_c"));
  fmt::print("  Disk         about {:.3g} MB for {:.0f} records\n", number("disk_bytes") / 1e6, number("records"));
  for (const auto& entry : r["parameters"].items()) {
    fmt::print("  Parameter    {} = {}\n", entry.key(),
               Displayed{entry.value()["value"], entry.value()["unit"]}.text());
  }
}

Json checked(const Arguments& arguments) {
  const auto program = compile_for_rack(load_protocol(arguments.file), load_environment(arguments), arguments);
  try {
    return describe_check(*program, kDryRunSamples);
  } catch (const InputError& error) {
    throw InputError({arguments.file}, error.what());
  }
}

}  // namespace

int check_command(const Arguments& arguments) {
  try {
    Json result = checked(arguments);
    for (const Json& warning : result["warnings"]) warn(warning);
    result["ok"] = true;
    arguments.json ? fmt::print("{}\n", to_text(result, 2)) : print_check(result);
    return 0;
  } catch (const InputError& error) {
    if (arguments.json) fmt::print("{}\n", to_text({{"ok", false}, {"errors", describe_problems(error)}}, 2));
    throw;
  }
}

int import_command(const Arguments& arguments) {
  std::vector<std::string> warnings;
  const Node protocol = to_native_protocol(load_document(arguments.file), &warnings);
  for (const std::string& warning : warnings) warn(warning);
  fmt::print("{}\n", nlohmann::ordered_json::parse(protocol.dump()).dump(2));
  return 0;
}

int simulate_command(const Arguments& arguments) {
  const RackConfig config = single_channel_rack(arguments.sample_period_s, arguments.seed);
  RunRequest request{config.channels[0].name, load_protocol(arguments.file), load_environment(arguments)};
  // Before the folder is touched, so that a mistake leaves nothing behind.
  request.environment.channel = abilities_of(config)[0].second;
  request.environment.kept_files = compile_protocol(request.protocol, request.environment)->files;

  const DataFolder folder(arguments.data);
  const FolderLock lock(folder.path());
  Store store({.folder = folder.path(), .survives_power_cut = false});
  VirtualClock clock(SystemClock().utc_s());
  VirtualExecutor executor(clock);
  SimWorld world;
  const Devices devices(config, clock, world);
  Bench bench(config, devices, store, clock, executor,
              {.journal = {.commit_period_s = kSimulationCommitS}, .resumes_runs = false});

  RunProgress progress;
  bench.journal().on_committed = [&, notify = bench.journal().on_committed](const Batch& batch) {
    notify(batch);
    if (batch.progress) progress = *batch.progress;
  };
  const auto has_ended = [&] { return progress.state != RunState::queued && progress.state != RunState::running; };
  const int64_t run_id = bench.submit(std::move(request));
  const double end_s = arguments.max_days * 86400;
  while (!has_ended() && clock.monotonic_s() < end_s) {
    executor.run_until(std::min(end_s, clock.monotonic_s() + kSimulationCommitS), has_ended);
    if (const std::string obstacle = bench.journal().obstacle(); !obstacle.empty()) throw std::runtime_error(obstacle);
  }
  // Nobody will ever resume it, and a daemon started on this folder must not try to.
  if (!is_over(progress.state)) {
    const std::string reason = has_ended() ? fmt::format("{}: {}", name_of(progress.state), progress.reason)
                                           : fmt::format("still running after {:g} days", arguments.max_days);
    const bool faulted = progress.state == RunState::faulted;
    if (!faulted) bench.command({.kind = Command::Kind::stop, .run_id = run_id, .argument = reason});
    executor.run_until(clock.monotonic_s());
  }
  if (!bench.journal().flush()) throw std::runtime_error(bench.journal().write_error());
  bench.analyst().catch_up();
  print_run_summary(store, run_id, arguments.json);
  return progress.state == RunState::completed ? 0 : 1;
}

}  // namespace cellbench
