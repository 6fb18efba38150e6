#pragma once

#include <nlohmann/json_fwd.hpp>

#include "daemon/rack/config.h"
#include "protocols/compile.h"

namespace cellbench {

struct EngineState;

/// One simulated channel, "simulation", with a chamber and an EIS meter.
RackConfig single_channel_rack(double sample_period_s, int64_t seed);
/// What each channel can do, as far as is known without connecting to anything.
std::vector<std::pair<std::string, ChannelAbilities>> abilities_of(const RackConfig& config);

/// What the real engine and guard make of a protocol on a simulated cell.
struct DryRun {
  std::string outcome;  ///< "completed", "faulted", "paused", "got stuck", or "unfinished" if it was cut off.
  std::string reason;
  double duration_s = 0;
  int64_t cycles = 0;
  int64_t steps = 0;
  int64_t checkpoints = 0;
  Throughput throughput;
  double min_voltage_v = kUnknown;
  double max_voltage_v = kUnknown;
  double peak_charge_a = 0;
  double peak_discharge_a = 0;
  double peak_power_w = 0;
  double max_temperature_c = kUnknown;
  double records = 0;
  double disk_bytes = 0;
  std::vector<std::string> warnings;

  bool fails() const { return outcome != "completed" && outcome != "unfinished"; }
};

struct DryRunOptions {
  const EngineState* from = nullptr;  ///< Between two steps. By default it starts at the start.
  std::function<void(const Sample&)> on_sample;
  std::function<void(const StepRecord&)> on_step;  ///< For each that has ended.
  std::function<bool()> is_enough;                 ///< Cuts it off.
};

/// `most_samples` bounds the work, at about two million a second.
DryRun dry_run(const Program& program, int64_t most_samples, const DryRunOptions& options = {});

/// The dry run with the compiler's warnings and parameters. Throws InputError if the run would fault or get stuck.
nlohmann::json describe_check(const Program& program, int64_t most_samples, const DryRunOptions& options = {});

nlohmann::json describe_problems(const InputError& error);

}  // namespace cellbench
