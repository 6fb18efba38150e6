#include "daemon/learning/trainer.h"

#include <fmt/format.h>

#include <utility>

#include "core/json.h"
#include "core/text.h"
#include "daemon/learning/held_out.h"
#include "daemon/learning/run_cells.h"
#include "daemon/runtime/priority.h"
#include "daemon/store/models.h"
#include "daemon/version.h"
#include "estimators/learned/methods.h"

namespace cellbench {
namespace {

constexpr int64_t kMostWaitingJobs = 20;
constexpr size_t kMostRuns = 256;
constexpr const char* kIsOpen = "state IN ('queued', 'running')";

struct Interrupted : std::exception {};

struct TrainingJob {
  const Method* method = nullptr;
  ModelCard card;
  std::vector<int64_t> run_ids;
  bool holds_out = false;
};

TrainingJob read_job(Store& store, const Node& request) {
  Fields fields(request);
  TrainingJob job;
  const std::vector<std::string> names = method_names();
  job.card.estimator = names[fields.required("estimator").as_choice(names)];
  job.method = find_method(job.card.estimator);
  const Node& runs = fields.required("runs");
  for (const Node& run : runs.as_list()) job.run_ids.push_back(run.as_integer(1, 1L << 50));
  if (job.run_ids.size() > kMostRuns) runs.fail(fmt::format("a model is trained on at most {} runs", kMostRuns));
  job.card.cell = trim(fields.text("cell"));
  job.card.settings = MethodSettings(job.method->settings(), fields.optional("settings"));
  job.holds_out = fields.flag("hold_out", false);
  job.card.software_version = software_version();
  fields.finish();
  store.read([&](Database& database) { take_cell_from_runs(database, job.run_ids, job.card); });
  if (job.card.cell.empty()) request.fail("these runs name no cell type", "Give \"cell\", the type's name.");
  return job;
}

ModelRow train(const TrainingJob& job, std::span<const ObservedCell> cells, const TrainingProgress& progress) {
  const double share = 1 / static_cast<double>(1 + (job.holds_out ? cells_to_hold_out(cells).size() : 0));
  ModelRow row(TrainedModel(*job.method, job.card, cells, [&](double fraction, const std::string& activity) {
    progress(share * fraction, activity);
  }));
  if (!job.holds_out) return row;
  Json card = Json::parse(row.description);
  card["held_out"] = score_held_out(*job.method, job.card, cells, [&](double fraction, const std::string& activity) {
    progress(std::lerp(share, 1.0, fraction), activity);
  });
  row.description = to_text(card);
  return row;
}

}  // namespace

int64_t Trainer::submit(const Node& request) {
  read_job(store_, request);
  int64_t id = 0;
  store_.write([&](Database& database) {
    if (database.integer(fmt::format("SELECT count(*) FROM trainings WHERE {}", kIsOpen)) >= kMostWaitingJobs) {
      request.fail(fmt::format("{} trainings are waiting already", kMostWaitingJobs));
    }
    id = database.integer("INSERT INTO trainings (created_utc_s, request) VALUES (?, ?) RETURNING id", clock_.utc_s(),
                          request.dump());
  });
  resume();
  return id;
}

bool Trainer::cancel(int64_t job_id) {
  bool was_open = false;
  store_.write([&](Database& database) {
    const std::string sql =
        fmt::format("UPDATE trainings SET state = 'cancelled' WHERE id = ? AND {} RETURNING id", kIsOpen);
    was_open = database.integer(sql, job_id) != 0;
  });
  const std::lock_guard lock(mutex_);
  if (was_open && status_.job_id == job_id) cancelling_ = true;
  return was_open;
}

void Trainer::resume() {
  const std::string sql = fmt::format("SELECT count(*) FROM trainings WHERE {}", kIsOpen);
  if (store_.read([&](Database& database) { return database.integer(sql); }) == 0) return;
  const std::lock_guard lock(mutex_);
  has_news_ = true;
  if (stopping_ || std::exchange(working_, true)) return;
  if (thread_.joinable()) thread_.join();
  thread_ = std::thread([this] { work(); });
}

void Trainer::stop() {
  std::unique_lock lock(mutex_);
  stopping_ = true;
  std::thread ending = std::move(thread_);
  lock.unlock();
  if (!ending.joinable()) return;
  try {
    // Now, in case the process is killed while it waits.
    store_.write(
        [](Database& database) { database.run("UPDATE trainings SET state = 'queued' WHERE state = 'running'"); });
  } catch (const StoreError& error) {
    journal_.log({"training_failed", error.what(), Severity::warning});
  }
  ending.join();
}

Trainer::Status Trainer::status() const {
  const std::lock_guard lock(mutex_);
  return status_;
}

void Trainer::report(double fraction, const std::string& activity) {
  const std::lock_guard lock(mutex_);
  if (stopping_ || cancelling_) throw Interrupted();
  status_.fraction = fraction;
  status_.activity = activity;
}

void Trainer::work() {
  for (;;) {
    {
      const std::lock_guard lock(mutex_);
      status_ = {};
      cancelling_ = false;
      working_ = std::exchange(has_news_, false) && !stopping_;
      if (!working_) return;
    }
    try {
      const auto [job_id, request] = store_.read([](Database& database) {
        Rows next = database.query(fmt::format("SELECT id, request FROM trainings WHERE {} ORDER BY id", kIsOpen));
        return next.next() ? std::pair{next.integer(0), next.text(1)} : std::pair{int64_t{0}, std::string()};
      });
      if (job_id == 0) continue;
      run_job(job_id, request);
      const std::lock_guard lock(mutex_);
      has_news_ = true;
    } catch (const std::exception& error) {
      journal_.log({"training_failed", std::string("trainings wait until the next is asked for: ") + error.what(),
                    Severity::warning});
    }
  }
}

void Trainer::run_job(int64_t job_id, const std::string& request_text) {
  {
    const std::lock_guard lock(mutex_);
    status_ = {job_id, 0, "starting"};
  }
  // False once the job has been cancelled.
  const auto set_state = [&](Database& database, const char* state, const std::string& reason) {
    const std::string sql =
        fmt::format("UPDATE trainings SET state = ?, reason = ? WHERE id = ? AND {} RETURNING id", kIsOpen);
    return database.integer(sql, state, reason, job_id) != 0;
  };
  try {
    store_.write([&](Database& database) {
      // Else a job that brings the daemon down, say for want of memory, would do so at every start.
      if (database.integer("SELECT state = 'running' FROM trainings WHERE id = ?", job_id) != 0) {
        throw std::runtime_error("the daemon ended abruptly while it ran");
      }
      if (!set_state(database, "running", "")) throw Interrupted();
    });
    TrainingJob job = read_job(store_, parse_document(request_text, "the request"));
    std::vector<ObservedCell> cells;
    for (const int64_t run_id : job.run_ids) {
      cells.push_back(observe_run(store_, run_id, *job.method, job.card,
                                  [&] { report(0, fmt::format("reading run {}", run_id)); }));
    }
    job.card.created_utc_s = clock_.utc_s();
    const ModelRow model = at_priority(Priority::idle, [&] {
      return train(job, cells, [this](double fraction, const std::string& activity) { report(fraction, activity); });
    });
    store_.write([&](Database& database) {
      if (!set_state(database, "completed", "")) throw Interrupted();
      database.run("UPDATE trainings SET model_id = ? WHERE id = ?", add_model(database, model), job_id);
    });
    journal_.log({"model_trained", fmt::format("{} has a new model for {}", job.card.estimator, job.card.cell)});
  } catch (const Interrupted&) {
    store_.write([&](Database& database) { set_state(database, "queued", ""); });
  } catch (const std::exception& error) {
    store_.write([&](Database& database) { set_state(database, "failed", error.what()); });
  }
}

}  // namespace cellbench
