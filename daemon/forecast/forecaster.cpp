#include "daemon/forecast/forecaster.h"

#include <algorithm>
#include <condition_variable>

#include "daemon/bench/protocol_copy.h"
#include "daemon/forecast/forecast.h"
#include "daemon/rack/rack.h"
#include "daemon/runtime/priority.h"
#include "daemon/store/store.h"

namespace cellbench {
namespace {

using RealTime = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

constexpr double kShortestLookPeriodS = 0.5;
constexpr double kLongestLookPeriodS = 5;
/// Within one step, only an overrun changes the forecast.
constexpr double kLongestAgeS = 60;
/// Looking at the rack, and keeping its forecasts fresh, each take one part in so many of a core.
constexpr double kRestFactor = 40;
constexpr double kFailureCostS = 1;
/// A run that is still on its channel has not completed.
constexpr double kMostProgressPct = 99.9;

/// What a forecast must not outlive.
struct Basis {
  RunState state = RunState::queued;
  int64_t version = 0;
  int64_t last_resume = 0;
  int64_t last_gap = 0;

  bool operator==(const Basis&) const = default;
};

struct Posted {
  RunState state = RunState::queued;
  Forecast forecast;
  double not_before_utc_s = kUnknown;
};

struct Tracked {
  std::shared_ptr<RunPlan> plan;
  Basis basis;
  int64_t step = 0;
  RealTime::time_point made;
  double cost_s = 0;
};

/// Of the calling thread. On a busy machine, most of the time that passes is spent on others.
double processor_time_s() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) / 1e9;
}

Basis read_basis(Database& database, int64_t run_id) {
  // A pause may begin and end between two looks, but leaves an entry in the log.
  Rows row = database.query(
      "SELECT state, (SELECT max(version) FROM protocol_versions WHERE run_id = ?1), (SELECT max(id) FROM (SELECT id, "
      "kind FROM events WHERE run_id = ?1 ORDER BY id DESC LIMIT 10) WHERE kind = 'resumed'), (SELECT max(rowid) FROM "
      "gaps WHERE run_id = ?1) FROM runs WHERE id = ?1",
      run_id);
  return row.next() ? Basis{run_state_named(row.text(0)), row.integer(1), row.integer(2), row.integer(3)} : Basis{};
}

ExpectedEnd expected_end(const Posted& run, const ChannelStatus& channel, double now_utc_s) {
  const Forecast& forecast = run.forecast;
  if (!known(forecast.remaining_s)) return {.note = forecast.note};
  const bool is_waiting = !channel.runs.front().waiting_for.empty();
  const double since_s = run.state == RunState::running ? std::fmax(0, now_utc_s - forecast.as_of_utc_s) : 0;
  const double left_s = std::max(0.0, forecast.remaining_s - (is_waiting ? 0 : since_s));
  const double worked_s = forecast.worked_s + since_s;
  ExpectedEnd end{.progress_pct = std::min(kMostProgressPct, 100 * worked_s / std::max(worked_s + left_s, 1e-9)),
                  .is_bound = forecast.is_bound};
  if (channel.state != "running" && channel.state != "queued") {
    end.note = "the run is " + channel.state;
  } else if (channel.state != name_of(run.state)) {
    end.note = "it is being worked out";
  } else {
    const bool is_early = run.state == RunState::queued && run.not_before_utc_s > now_utc_s;
    end.utc_s = (is_early ? run.not_before_utc_s : now_utc_s) + left_s;
    end.note = is_waiting && !is_early ? "if its wait ends now" : forecast.note;
  }
  return end;
}

}  // namespace

struct Forecaster::Work {
  Work(Rack& of_rack, Store& of_store, const Clock& of_clock) : rack(of_rack), store(of_store), clock(of_clock) {}

  Rack& rack;
  Store& store;
  const Clock& clock;
  std::atomic<bool> stopping = false;

  std::mutex mutex;
  std::condition_variable stop_asked;
  std::map<int64_t, Posted> posted;

  // Only for its own thread.
  std::map<int64_t, Tracked> tracked;
  std::map<std::string, std::weak_ptr<RunPlan>> plans;  ///< By all that a program is compiled from.

  void keep_up() {
    while (!stopping) {
      const double before_s = processor_time_s();
      if (!look()) continue;
      const double rest_s =
          std::clamp(kRestFactor * (processor_time_s() - before_s), kShortestLookPeriodS, kLongestLookPeriodS);
      std::unique_lock lock(mutex);
      stop_asked.wait_for(lock, Seconds(rest_s), [&] { return stopping.load(); });
    }
  }

  /// Newest run first, since somebody has just started it. False if it has stopped after working out a plan, which
  /// takes long enough for a newer run to have come.
  bool look() {
    std::map<int64_t, int64_t, std::greater<>> step_of_run;
    for (const Channel& channel : rack.channels()) {
      const ChannelStatus status = channel.status();
      if (!status.runs.empty()) step_of_run[status.runs.front().id] = status.step.number;
    }
    for (const auto& [id, step] : step_of_run) {
      const size_t plans_before = plans.size();
      try {
        refresh_if_due(id, step, static_cast<double>(step_of_run.size()));
      } catch (const std::exception& error) {
        post(id, {.forecast = {.note = std::string("it cannot be worked out: ") + error.what()}});
      }
      if (stopping || plans.size() > plans_before) return false;
    }
    // Last, so that the next run in a queue finds the plan of the one before it.
    const auto is_gone = [&](const auto& entry) { return !step_of_run.contains(entry.first); };
    std::erase_if(tracked, is_gone);
    std::erase_if(plans, [](const auto& entry) { return entry.second.expired(); });
    const std::lock_guard lock(mutex);
    std::erase_if(posted, is_gone);
    return true;
  }

  void refresh_if_due(int64_t id, int64_t step, double run_count) {
    const Basis basis = store.read([&](Database& database) { return read_basis(database, id); });
    Tracked& run = tracked[id];
    const double age_s = Seconds(RealTime::now() - run.made).count();
    const bool has_moved = basis.state == RunState::running && (step != run.step || age_s > kLongestAgeS);
    if (basis == run.basis && !(has_moved && age_s > run.cost_s * kRestFactor * run_count)) return;
    if (basis.version != run.basis.version) {
      run.plan.reset();
      const std::lock_guard lock(mutex);
      posted.erase(id);
    }
    run = {run.plan, basis, step, RealTime::now(), kFailureCostS};
    if (!run.plan) run.plan = plan_of(id);

    const double before_s = processor_time_s();
    RunRow row;
    const RunSoFar so_far = store.read([&](Database& database) {
      row = find_run(database, id).value();
      return read_run_so_far(database, id);
    });
    const double reading_s = processor_time_s() - before_s;
    Forecast forecast = at_priority(Priority::low, [&] {
      Forecast made = forecast_run(*run.plan, so_far);
      run.cost_s = reading_s + processor_time_s();
      return made;
    });
    // The store may be a step behind the channel.
    run.step = forecast.step;
    post(id, {row.progress.state, std::move(forecast), row.start_at_utc_s});
  }

  std::shared_ptr<RunPlan> plan_of(int64_t run_id) {
    std::string cell;
    const ProtocolVersion version = store.read([&](Database& database) {
      cell = find_run(database, run_id).value().cell_definition;
      return latest_protocol_version(database, run_id);
    });
    std::weak_ptr<RunPlan>& shared =
        plans[version.protocol + version.parameters + version.files + version.abilities + cell];
    if (std::shared_ptr<RunPlan> plan = shared.lock()) return plan;
    std::shared_ptr<RunPlan> plan = at_priority(Priority::low, [&] {
      const Node protocol = parse_document(version.protocol, "the run's protocol");
      return std::make_shared<RunPlan>(compile_protocol(protocol, environment_of(version, cell)), stopping);
    });
    shared = plan;
    return plan;
  }

  void post(int64_t run_id, Posted entry) {
    const std::lock_guard lock(mutex);
    posted[run_id] = std::move(entry);
  }
};

Forecaster::Forecaster(Rack& rack, Store& store, const Clock& clock)
    : work_(std::make_unique<Work>(rack, store, clock)) {}

Forecaster::~Forecaster() {
  {
    const std::lock_guard lock(work_->mutex);
    work_->stopping = true;
  }
  work_->stop_asked.notify_all();
  if (thread_.joinable()) thread_.join();
}

void Forecaster::start() {
  if (!thread_.joinable()) thread_ = std::thread([this] { work_->keep_up(); });
}

ExpectedEnd Forecaster::of(const ChannelStatus& channel) const {
  if (channel.runs.empty()) return {};
  const double now_utc_s = work_->clock.utc_s();
  const std::lock_guard lock(work_->mutex);
  const auto found = work_->posted.find(channel.runs.front().id);
  if (found == work_->posted.end()) return {.note = "it is being worked out"};
  return expected_end(found->second, channel, now_utc_s);
}

}  // namespace cellbench
