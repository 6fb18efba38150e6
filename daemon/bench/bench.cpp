#include "daemon/bench/bench.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "daemon/bench/protocol_copy.h"
#include "daemon/store/protocol_library.h"
#include "daemon/version.h"

namespace cellbench {
namespace {

Journal::Options with_rack_settings(Journal::Options options, const RackConfig& config) {
  options.storage = config.storage;
  options.alert_targets = config.alerts.targets();
  return options;
}

/// Values given before stay, unless they are given again or the protocol no longer has that parameter.
Node merged_parameters(Node earlier, const Node* later, const Node* new_protocol) {
  std::erase_if(earlier.children, [&](const Node& member) {
    const Node* declared = new_protocol != nullptr ? new_protocol->find("parameters") : nullptr;
    const bool dropped = new_protocol != nullptr && new_protocol->find("include") == nullptr &&
                         (declared == nullptr || declared->find(member.key) == nullptr);
    return dropped || (later != nullptr && later->find(member.key) != nullptr);
  });
  if (later != nullptr) std::ranges::copy(later->as_members(), std::back_inserter(earlier.children));
  return earlier;
}

}  // namespace

Bench::Bench(const RackConfig& config, const Devices& devices, Store& store, const Clock& clock, Executor& executor,
             Options options)
    : name_(config.name),
      store_(store),
      clock_(clock),
      journal_(store, clock, with_rack_settings(std::move(options.journal), config)),
      analyst_(store, journal_, config.health.disagreement_pct),
      trainer_(store, journal_, clock),
      rack_(config, devices,
            {.clock = clock,
             .sink = journal_,
             .recovery = config.recovery,
             .outside_signal =
                 [this](int64_t run_id, const std::string& signal) {
                   return analyst_.latest_ah(run_id, signal.substr(signal.find('.') + 1));
                 }},
            executor) {
  journal_.on_committed = [this](const Batch& batch) {
    if (batch.run_id != 0) analyst_.notify(batch.run_id, /*soon=*/batch.urgent);
  };
  analyst_.on_soc_correction = [this](int64_t run_id, const SocCorrection& found) {
    command({.kind = Command::Kind::correct_soc,
             .run_id = run_id,
             .soc_correction_pct = found.correction_pct,
             .counted_since_s = found.counted_since_s});
  };
  analyst_.on_disagreement = [this, health = config.health](int64_t run_id, const std::string& message) {
    journal_.submit({.run_id = run_id,
                     .source = existing_run(run_id).channel,
                     .events = {{{"estimators_disagree", message, Severity::alarm}, clock_.utc_s()}},
                     .urgent = true});
    if (!health.checkpoint_on_disagreement) return;
    command({.kind = Command::Kind::checkpoint, .run_id = run_id, .argument = "capacity", .asker = "the health watch"});
  };
  executor.add("store", journal_);
  executor.add("analysis", analyst_);
  if (options.resumes_runs) restore();
}

void Bench::restore() {
  journal_.log({"daemon_started", fmt::format("cellbench {} has started", software_version())});
  for (Channel& channel : rack_.channels()) {
    channel.restore(
        store_.read([&](Database& database) { return saved_state(database, Channel::key_of(channel.name())); }));
  }
  trainer_.resume();
  for (const RunRow& row : store_.read(unfinished_runs)) {
    if (row.source == "replay") {
      set_aside(row, RunState::stopped,
                {"import_cut_short", "the file was only partly stored: import it again", Severity::warning});
      continue;
    }
    try {
      restore_run(row);
    } catch (const std::exception& error) {
      stranded_.insert(row.id);
      const RunState state = row.progress.state == RunState::faulted ? RunState::faulted : RunState::paused;
      set_aside(row, state,
                {"not_resumed", std::string("the run cannot be taken up: ") + error.what(), Severity::alarm});
    }
  }
}

void Bench::restore_run(const RunRow& row) {
  Channel* channel = rack_.find(row.channel);
  if (channel == nullptr) throw std::runtime_error(fmt::format("the rack has no channel \"{}\"", row.channel));
  const ChannelStatus status = channel->status();
  if (status.simulated != (row.source == "simulated"))
    throw std::runtime_error("its channel has changed between real and simulated");
  const auto [version, saved] = store_.read([&](Database& database) {
    return std::pair{latest_protocol_version(database, row.id), saved_state(database, ActiveRun::key_of(row.id))};
  });
  if (!saved.empty() && !status.runs.empty()) throw std::runtime_error("an earlier run holds its channel");
  const Environment environment = environment_of(version, row.cell_definition);
  const ChannelAbilities now = channel->abilities();
  const ChannelAbilities& then = environment.channel;
  if ((then.has_chamber && !now.has_chamber) || (then.has_eis_meter && !now.has_eis_meter) ||
      (then.has_temperature && !now.has_temperature) || (then.has_bms && !now.has_bms)) {
    throw std::runtime_error("its channel has lost its chamber, EIS meter, BMS or temperature sensor");
  }
  auto program = compile_protocol(parse_document(version.protocol, "the run's protocol"), environment);
  channel->restore_run(std::make_shared<ActiveRun>(row, std::move(program), saved, clock_));
}

void Bench::set_aside(const RunRow& row, RunState state, const Event& why, Done done) {
  Batch batch{.run_id = row.id,
              .source = row.channel,
              .events = {{why, clock_.utc_s()}},
              .progress = RunProgress{state, why.message, row.progress.cycles, row.progress.duration_s},
              .urgent = true};
  if (done) batch.on_commit.emplace_back([done = std::move(done)] { done({}); });
  journal_.submit(std::move(batch));
}

std::shared_ptr<const Program> Bench::check(RunRequest& request) {
  Channel* channel = rack_.find(request.channel);
  if (channel == nullptr) {
    std::vector<std::string> names;
    for (const Channel& known_channel : rack_.channels()) names.push_back(known_channel.name());
    throw InputError({.path = "channel"}, fmt::format("there is no channel \"{}\"", request.channel),
                     suggest(request.channel, names));
  }
  request.channel = channel->name();
  request.environment.channel = channel->abilities();
  return compile_protocol(request.protocol, request.environment);
}

int64_t Bench::submit(RunRequest request, Done done) {
  std::shared_ptr<const Program> program = check(request);
  Channel& channel = *rack_.find(request.channel);
  const CellType& cell = program->cell;
  RunRow row{.name = request.name.empty() ? program->name : request.name,
             .channel = channel.name(),
             .source = channel.status().simulated ? "simulated" : "instrument",
             .cell = cell.name,
             .cell_id = request.cell_id,
             .cell_definition = cell.definition,
             .rated_ah = cell.rated_ah,
             .series_count = cell.series_count(),
             .created_utc_s = clock_.utc_s(),
             .start_at_utc_s = request.start_at_utc_s,
             .lag = channel.voltage_lag()};
  // So that a channel's queue is in the order of the ids, which is the order that a restart gives it.
  const std::lock_guard lock(submit_mutex_);
  store_.write([&](Database& database) {
    if (database.integer("SELECT count(*) FROM runs WHERE channel = ? AND state NOT IN ('completed', 'stopped')",
                         row.channel) >= 100) {
      throw InputError({.path = "channel"}, row.channel + " has 100 runs waiting already");
    }
    Rows elsewhere = database.query(
        "SELECT id, channel FROM runs WHERE cell_id = ?1 AND ?1 != '' AND channel != ?2 AND state NOT IN ('completed', "
        "'stopped')",
        row.cell_id, row.channel);
    if (elsewhere.next()) {
      throw InputError({.path = "cell_id"},
                       fmt::format("this cell is on {}, in run {}", elsewhere.text(1), elsewhere.integer(0)));
    }
    row.id = create_run(database, row);
    record_origin(database, row.id, request.origin);
    if (request.also_write) request.also_write(database, row.id);
    add_protocol_version(database, row.id,
                         copy_protocol(request.protocol, request.environment, *program, row.created_utc_s));
    write_batch(database, {.run_id = row.id,
                           .source = row.channel,
                           .events = {{{"queued", "queued by " + request.asker}, row.created_utc_s}}});
  });
  channel.post({.kind = Command::Kind::enqueue,
                .run = std::make_shared<ActiveRun>(row, std::move(program), "", clock_),
                .done = std::move(done)});
  return row.id;
}

RunRow Bench::existing_run(int64_t run_id) {
  return store_.read([&](Database& database) { return cellbench::existing_run(database, run_id); });
}

void Bench::command(Command command) {
  const RunRow row = existing_run(command.run_id);
  if (!command.done) command.done = [](const std::string&) {};
  const bool stops = command.kind == Command::Kind::stop;
  if (is_over(row.progress.state)) {
    const bool already = stops && row.progress.state == RunState::stopped;
    return command.done(already ? "" : fmt::format("the run has {}", name_of(row.progress.state)));
  }
  Channel* channel = stranded_.contains(row.id) ? nullptr : rack_.find(row.channel);
  if (channel != nullptr) return channel->post(std::move(command));
  if (!stops) return command.done(row.progress.reason);
  set_aside(row, RunState::stopped, {"stopped", "stopped by " + command.asker}, std::move(command.done));
}

void Bench::amend(int64_t run_id, const Node* protocol, const Node* parameters, Done done, const std::string& asker) {
  const RunRow row = existing_run(run_id);
  if (is_over(row.progress.state)) return done(fmt::format("the run has {}", name_of(row.progress.state)));
  const ProtocolVersion old =
      store_.read([&](Database& database) { return latest_protocol_version(database, run_id); });
  Environment environment = environment_of(old, row.cell_definition);
  if (const Channel* channel = rack_.find(row.channel)) environment.channel = channel->abilities();
  environment.parameters = merged_parameters(std::move(environment.parameters), parameters, protocol);
  const Node document = protocol != nullptr ? *protocol : parse_document(old.protocol, "the run's protocol");
  std::shared_ptr<const Program> program = compile_protocol(document, environment);

  std::vector<std::string> changes;
  if (protocol != nullptr) changes.emplace_back("amended the protocol");
  if (parameters != nullptr) changes.push_back("set the parameters " + parameters->dump());
  ProtocolVersion version = copy_protocol(document, environment, *program, clock_.utc_s());
  command({.kind = Command::Kind::amend,
           .run_id = run_id,
           .argument = asker + " " + join(changes, " and "),
           .program = std::move(program),
           .version = std::move(version),
           .done = std::move(done)});
}

void Bench::emergency_stop(const Done& done, const std::string& asker) {
  const auto remaining = std::make_shared<std::atomic<size_t>>(rack_.channels().size());
  for (Channel& channel : rack_.channels()) {
    channel.post({.kind = Command::Kind::trip,
                  .fault = {kEmergencyStop, asker + " pressed the emergency stop", true},
                  .done = [remaining, done](const std::string&) {
                    if (--*remaining == 0 && done) done({});
                  }});
  }
}

bool Bench::save_and_close() {
  journal_.log({"daemon_stopped", "cellbench has stopped"});
  const bool saved = journal_.flush();
  // Last, because on a busy machine its idle thread is slow to end.
  trainer_.stop();
  return saved;
}

}  // namespace cellbench
