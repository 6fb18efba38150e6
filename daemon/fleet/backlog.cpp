#include "daemon/fleet/backlog.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/analysis/run_analysis.h"
#include "daemon/store/samples.h"
#include "daemon/views/reports.h"

namespace cellbench {

CELLBENCH_JSON(MqttBacklog::RunPosition, checkpoints, estimate, next_sample, next_time_s)

namespace {

constexpr const char* kKey = "mqtt";

/// With a time in it, because numbers start again in a new data folder, and repeat after a backup is restored.
std::string unique_name(const MqttSettings& settings, const char* kind, int64_t number, double utc_s) {
  return fmt::format("{}/{}/{}@{:.3f}", settings.topic, kind, number, utc_s);
}

double utc_at(Database& database, int64_t run_id, double time_s) {
  Rows anchor = database.query(
      "SELECT utc_s + ?2 - time_s FROM clock_anchors WHERE run_id = ?1 AND time_s <= ?2 + 1e-3 ORDER BY time_s DESC "
      "LIMIT 1",
      run_id, time_s);
  return anchor.next() ? anchor.real(0) : kUnknown;
}

/// Turns one run's new records into messages, while there is room for them.
struct RunReader {
  Database& database;
  const MqttSettings& settings;
  RunRow run;
  MqttBacklog::RunPosition& position;
  std::vector<MqttMessage>& messages;
  size_t most;

  int64_t room() const { return static_cast<int64_t>(most - messages.size()); }

  void add(const char* kind, int64_t number, double time_s, Json record) {
    record.update(
        {{"message_id", fmt::format("{}/{}/{}", unique_name(settings, "run", run.id, run.created_utc_s), kind, number)},
         {"run_id", run.id},
         {"cell_id", run.cell_id},
         {"simulated", run.source == "simulated"},
         {"utc_s", utc_at(database, run.id, time_s)}});
    messages.push_back({fmt::format("channels/{}/{}", run.channel, kind), to_text(record)});
  }

  void add_results() {
    for (Rows row = database.query("SELECT number FROM checkpoints WHERE run_id = ? ORDER BY rowid LIMIT ? OFFSET ?",
                                   run.id, room(), position.checkpoints);
         row.next(); ++position.checkpoints) {
      const Json checkpoint = list_of_run(database, "checkpoints", run.id, {row.integer(0) - 1, 1}).at(0);
      add("checkpoints", row.integer(0), checkpoint.at("end_s"), checkpoint);
    }
    for (const Json& estimate : list_of_run(database, "estimates", run.id, {position.estimate, room()})) {
      position.estimate = estimate.at("id");
      add("estimates", position.estimate, estimate.at("time_s"), estimate);
    }
  }

  /// The first sample of each period, so that sending again picks the same ones.
  void add_samples() {
    const double period_s = settings.sample_period_s;
    while (room() > 0 && position.next_sample < run.sample_count && position.next_time_s <= run.progress.duration_s) {
      position.next_sample = std::max(position.next_sample, sample_near(database, run.id, position.next_time_s));
      const std::vector<Sample> samples = read_samples(database, run.id, position.next_sample);
      if (samples.empty()) return;
      for (size_t i = 0; i < samples.size() && room() > 0; ++i, ++position.next_sample) {
        if (samples[i].time_s < position.next_time_s) continue;
        add("samples", position.next_sample, samples[i].time_s, samples[i]);
        position.next_time_s = (std::floor(samples[i].time_s / period_s + 1e-9) + 1) * period_s;
      }
    }
  }

  bool will_have_more() const {
    if (!is_over(run.progress.state)) return true;
    return run.sample_count > 0 &&
           database.integer("SELECT json_extract(state, '$.finished') FROM saved_states WHERE key = ?",
                            RunAnalysis::key_of(run.id)) == 0;
  }
};

}  // namespace

MqttBacklog MqttBacklog::restore(Database& database, double utc_s) {
  MqttBacklog backlog;
  if (const std::string state = saved_state(database, kKey); !state.empty()) {
    const Json saved = Json::parse(state);
    saved.at("since_utc_s").get_to(backlog.since_utc_s_);
    saved.at("event").get_to(backlog.event_);
    saved.at("newest_run").get_to(backlog.newest_run_);
    saved.at("runs").get_to(backlog.runs_);
    return backlog;
  }
  backlog.since_utc_s_ = utc_s;
  backlog.newest_run_ = database.integer("SELECT max(id) FROM runs");
  for (const RunRow& run : unfinished_runs(database)) backlog.runs_[run.id] = {.next_sample = run.sample_count};
  return backlog;
}

std::pair<std::string, std::string> MqttBacklog::save() const {
  return {kKey, to_text({{"format", 1},
                         {"since_utc_s", since_utc_s_},
                         {"event", event_},
                         {"newest_run", newest_run_},
                         {"runs", runs_}})};
}

/// Not imported files, nor old runs from archives: those were never this rack's news.
void MqttBacklog::follow_new_runs(Database& database) {
  for (Rows run = database.query("SELECT id, source != 'replay' AND (created_utc_s >= ? OR state NOT IN ('completed', "
                                 "'stopped')) FROM runs WHERE id > ? ORDER BY id",
                                 since_utc_s_, newest_run_);
       run.next();) {
    newest_run_ = run.integer(0);
    if (run.integer(1) != 0) runs_[newest_run_] = {};
  }
}

std::vector<MqttMessage> MqttBacklog::take(Database& database, const MqttSettings& settings, size_t most) {
  std::vector<MqttMessage> messages;
  for (Json& event : list_all_events(database, {event_, static_cast<int64_t>(most)})) {
    event_ = event.at("id");
    event["message_id"] = unique_name(settings, "event", event_, event.at("utc_s"));
    messages.push_back({"events", to_text(event)});
  }
  follow_new_runs(database);
  std::vector<RunReader> readers;
  std::vector<int64_t> done;
  for (auto& [run_id, position] : runs_) {
    std::optional<RunRow> run = find_run(database, run_id);
    if (run) readers.push_back({database, settings, std::move(*run), position, messages, most});
    if (!run) done.push_back(run_id);
  }
  for (RunReader& reader : readers) reader.add_results();
  for (RunReader& reader : readers) {
    if (settings.publishes_samples) reader.add_samples();
    if (!settings.publishes_samples) reader.position.next_sample = reader.run.sample_count;
    if (reader.room() > 0 && !reader.will_have_more()) done.push_back(reader.run.id);
  }
  for (const int64_t run_id : done) runs_.erase(run_id);
  return messages;
}

}  // namespace cellbench
