#include "daemon/bench/dry_run.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/json.h"
#include "core/text.h"
#include "daemon/rack/rack.h"
#include "drivers/sim/world.h"

namespace cellbench {
namespace {

// From the storage benchmark, rounded up.
constexpr double kBytesPerRecord = 4;
constexpr double kBytesPerStep = 250;
constexpr double kLongestUntimedStepS = 14 * 86400.0;

/// Adds up the records instead of storing them.
class Tally final : public RecordSink {
 public:
  explicit Tally(const Program* program = nullptr, DryRunOptions options = {}) : options_(std::move(options)) {
    if (program == nullptr) return;
    for (const Instruction& instruction : program->instructions) {
      if (instruction.op != Instruction::Op::step) continue;
      steps_.try_emplace(instruction.place.path + instruction.step.text, &instruction.step);
    }
  }

  DryRun result{.outcome = "unfinished"};
  bool ended = false;

  double commit_period_s() const override { return 3600; }
  std::string obstacle() const override { return {}; }

  void submit(Batch batch) override {
    for (const Sample& sample : batch.samples) add(sample);
    for (const StepRecord& step : batch.steps) {
      if (step.ended_by.empty()) continue;
      add(step);
      if (options_.on_step) options_.on_step(step);
    }
    for (const LoggedEvent& logged : batch.events) {
      if (logged.event.kind == "clamped" || logged.event.kind == "checkpoint_flagged") warn(logged.event.message);
    }
    result.checkpoints += static_cast<int64_t>(batch.checkpoints.size());
    if (!batch.progress || ended) return;
    result.duration_s = batch.progress->duration_s;
    result.cycles = batch.progress->cycles;
    ended = batch.progress->state != RunState::running && batch.progress->state != RunState::queued;
    if (!ended && !batch.steps.empty()) watch_open_step(batch.steps.back());
    if (!ended || batch.progress->state == RunState::running) return;
    if (result.duration_s == 0) warn("the protocol ends without any time passing");
    result.outcome = name_of(batch.progress->state);
    result.reason = batch.progress->reason;
    if (result.outcome == "faulted" && !batch.steps.empty()) {
      result.reason = fmt::format("{}, \"{}\": {}", batch.steps.back().path, batch.steps.back().text, result.reason);
    }
  }

 private:
  void add(const Sample& sample) {
    if (options_.on_sample) options_.on_sample(sample);
    result.min_voltage_v = std::fmin(result.min_voltage_v, sample.voltage_v);
    result.max_voltage_v = std::fmax(result.max_voltage_v, sample.voltage_v);
    result.peak_charge_a = std::max(result.peak_charge_a, sample.current_a);
    result.peak_discharge_a = std::max(result.peak_discharge_a, -sample.current_a);
    result.peak_power_w = std::max(result.peak_power_w, std::abs(sample.current_a * sample.voltage_v));
    result.max_temperature_c = std::fmax(result.max_temperature_c, sample.temperature_c);
  }

  void add(const StepRecord& step) {
    ++result.steps;
    result.throughput.charge_ah += step.measured.charge_ah;
    result.throughput.discharge_ah += step.measured.discharge_ah;
    result.throughput.charge_wh += step.measured.charge_wh;
    result.throughput.discharge_wh += step.measured.discharge_wh;
    const auto found = steps_.find(step.path + step.text);
    const double records =
        1 + std::floor(step.duration_s / (found != steps_.end() ? found->second->recording.period_s : 10));
    result.records += records;
    result.disk_bytes += kBytesPerRecord * records + kBytesPerStep;
    int& times = times_ended_at_once_[step.path + step.text];
    times = step.duration_s > 0 || step.checkpoint != 0 || step.type == "soak" || step.type == "wait" ? 0 : times + 1;
    if (times == 3) warn(fmt::format("{}, \"{}\": this step ends as it begins, time after time", step.path, step.text));
    if (step.ended_by == "voltage_limit" && step.checkpoint == 0) {
      warn(fmt::format("{}, \"{}\": the cell's voltage limit ends this step early", step.path, step.text));
    }
  }

  /// A plain current always reaches a voltage limit, however slowly. Anything else may go on for ever.
  void watch_open_step(const StepRecord& record) {
    const auto found = steps_.find(record.path + record.text);
    if (record.duration_s < kLongestUntimedStepS || !record.ended_by.empty() || found == steps_.end()) return;
    const Step& step = *found->second;
    const auto is_timed = [](const End& end) { return end.kind == End::Kind::time || end.kind == End::Kind::profile; };
    const auto is_unseen = [](const End& end) {
      return end.threshold.contains([](const Expression& e) {
        return e.op == Expression::Op::outside || e.is(Signal::time) || e.is(Signal::step_time);
      });
    };
    if (std::ranges::any_of(step.ends, is_timed) || (step.kind == Step::Kind::current && !step.hold_voltage)) return;
    add(record);
    ended = true;
    // What a dry run cannot know, or would take too long to reach, may well end it.
    if (std::ranges::any_of(step.ends, is_unseen)) return;
    result.outcome = "got stuck";
    result.reason =
        fmt::format("{}, \"{}\" may never end. Give it a time limit with \"for\"", record.path, record.text);
  }

  void warn(const std::string& warning) {
    if (warned_.size() < 20 && warned_.insert(warning).second) result.warnings.push_back(warning);
  }

  DryRunOptions options_;
  std::map<std::string, const Step*> steps_;
  std::map<std::string, int> times_ended_at_once_;
  std::set<std::string> warned_;
};

}  // namespace

RackConfig single_channel_rack(double sample_period_s, int64_t seed) {
  return read_rack(parse_document(fmt::format(R"({{"devices": {{"cycler": {{"driver": "sim-cycler", "seed": {}}},
                                    "chamber": {{"driver": "sim-chamber"}}, "meter": {{"driver": "sim-eis"}}}},
                       "channels": {{"simulation": {{"cycler": "cycler", "chamber": "chamber", "eis": "meter",
                                                     "sample_period_s": {}}}}},
                       "storage": {{"warn_free_mb": 200}}}})",
                                              seed, sample_period_s),
                                  "the simulated rack"));
}

std::vector<std::pair<std::string, ChannelAbilities>> abilities_of(const RackConfig& config) {
  VirtualClock clock;
  VirtualExecutor never_run(clock);
  SimWorld world;
  Tally nothing;
  const Devices devices(config, clock, world);
  Rack rack(config, devices, {clock, nothing}, never_run);
  std::vector<std::pair<std::string, ChannelAbilities>> abilities;
  for (const Channel& channel : rack.channels()) abilities.emplace_back(channel.name(), channel.abilities());
  return abilities;
}

DryRun dry_run(const Program& checked, int64_t most_samples, const DryRunOptions& options) {
  const auto program = std::make_shared<const Program>(checked);
  const RackConfig config = single_channel_rack(1, 1);
  VirtualClock clock;
  VirtualExecutor executor(clock);
  SimWorld world;
  Tally tally(program.get(), options);
  const Devices devices(config, clock, world);
  Rack rack(config, devices, {.clock = clock, .sink = tally, .dry_run = true}, executor);
  auto run = std::make_shared<ActiveRun>(RunRow{.id = 1}, program, "", clock);
  if (options.from != nullptr) run->engine = Engine(program, *options.from);
  rack.channels().front().post({.kind = Command::Kind::enqueue, .run = std::move(run)});
  executor.run_until(kUnlimited,
                     [&] { return tally.ended || --most_samples < 0 || (options.is_enough && options.is_enough()); });
  return tally.result;
}

Json describe_problems(const InputError& error) {
  Json list = Json::array();
  for (const Problem& one : error.problems()) {
    list.push_back({{"source", one.place.source},
                    {"line", one.place.line},
                    {"path", one.place.path},
                    {"cause", one.cause},
                    {"fix", one.fix}});
  }
  return list;
}

Json describe_check(const Program& program, int64_t most_samples, const DryRunOptions& options) {
  DryRun r = dry_run(program, most_samples, options);
  if (r.fails()) {
    throw InputError({}, fmt::format("on a simulated cell, the run {} after {}: {}", r.outcome,
                                     describe_duration(r.duration_s), r.reason));
  }
  for (const Problem& warning : program.warnings) r.warnings.push_back(warning.describe());
  if (r.outcome == "unfinished") {
    r.warnings.push_back(
        fmt::format("the dry run was cut off after {}: the figures cover only that, and the protocol may never end",
                    describe_duration(r.duration_s)));
  }
  Json parameters = Json::object();
  for (const auto& [name, value] : program.parameters)
    parameters[name] = {{"value", value.value}, {"unit", value.unit}};
  return {{"name", program.name},
          {"cell", program.cell.name},
          {"parameters", parameters},
          {"outcome", r.outcome},
          {"reason", r.reason},
          {"duration_s", r.duration_s},
          {"cycles", r.cycles},
          {"steps", r.steps},
          {"checkpoints", r.checkpoints},
          {"charge_ah", r.throughput.charge_ah},
          {"discharge_ah", r.throughput.discharge_ah},
          {"charge_wh", r.throughput.charge_wh},
          {"discharge_wh", r.throughput.discharge_wh},
          {"min_voltage_v", r.min_voltage_v},
          {"max_voltage_v", r.max_voltage_v},
          {"peak_charge_a", r.peak_charge_a},
          {"peak_discharge_a", r.peak_discharge_a},
          {"peak_power_w", r.peak_power_w},
          {"max_temperature_c", r.max_temperature_c},
          {"records", r.records},
          {"disk_bytes", r.disk_bytes},
          {"warnings", r.warnings}};
}

}  // namespace cellbench
