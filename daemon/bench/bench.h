#pragma once

#include "daemon/analysis/analyst.h"
#include "daemon/forecast/forecaster.h"
#include "daemon/learning/trainer.h"
#include "daemon/rack/rack.h"
#include "daemon/store/library_place.h"

namespace cellbench {

struct RunRequest {
  std::string channel;
  Node protocol;
  Environment environment;  ///< Its channel abilities are filled in by the bench.
  std::string name;         ///< By default the protocol's.
  std::string cell_id;
  LibraryPlace origin;
  double start_at_utc_s = kUnknown;
  std::string asker = kSomeOperator;
  std::function<void(Database&, int64_t run_id)> also_write;  ///< In the transaction that stores the run.
};

/// The whole daemon but its doors: a rack, a store and the analysis, put together and restored from the last time.
class Bench {
 public:
  /// Called with the reason if a request is refused, and with nothing once its effect is on disk.
  using Done = std::function<void(const std::string& refusal)>;

  struct Options {
    Journal::Options journal;  ///< Its storage settings and alert targets come from the rack.
    bool resumes_runs = true;
  };

  /// Nothing happens until the executor runs.
  Bench(const RackConfig& config, const Devices& devices, Store& store, const Clock& clock, Executor& executor,
        Options options);

  // These are for any thread, and throw InputError for a request that is wrong in itself.

  std::shared_ptr<const Program> check(RunRequest& request);
  /// Returns the run's id, which is on disk by then.
  int64_t submit(RunRequest request, Done done = {});
  /// For the run that `command.run_id` names.
  void command(Command command);
  /// A new protocol, other values of parameters, or both. Call it again only after `done`.
  void amend(int64_t run_id, const Node* protocol, const Node* parameters, Done done,
             const std::string& asker = kSomeOperator);
  void emergency_stop(const Done& done, const std::string& asker = kSomeOperator);

  /// Commits what is left, after the rack has been shut down. False if that failed.
  bool save_and_close();

  Rack& rack() { return rack_; }
  Store& store() { return store_; }
  Journal& journal() { return journal_; }
  Analyst& analyst() { return analyst_; }
  Trainer& trainer() { return trainer_; }
  Forecaster& forecaster() { return forecaster_; }
  const Clock& clock() const { return clock_; }
  const std::string& name() const { return name_; }

 private:
  RunRow existing_run(int64_t run_id);
  void restore();
  void restore_run(const RunRow& row);
  void set_aside(const RunRow& row, RunState state, const Event& why, Done done = {});

  std::string name_;
  Store& store_;
  const Clock& clock_;
  Journal journal_;
  Analyst analyst_;
  Trainer trainer_;
  Rack rack_;
  Forecaster forecaster_{rack_, store_, clock_};
  std::set<int64_t> stranded_;  ///< Runs that no channel could take back. Fixed once the bench is made.
  std::mutex submit_mutex_;
};

}  // namespace cellbench
