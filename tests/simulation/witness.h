#pragma once

#include "daemon/store/runs.h"
#include "daemon/store/store.h"
#include "tests/simulation/lab.h"
#include "tests/simulation/scenario.h"

namespace cellbench {

struct Violation : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A run's steps, reports and cycle count: what no fault may change.
using Outline = std::vector<std::string>;
Outline outline_of(Database& database, int64_t run_id);

/// Judges the daemon from outside, by the cells' true state and by what the daemon said it had stored.
/// Run n is on channel n - 1. Every method throws Violation.
class Witness {
 public:
  Witness(Lab& lab, const Scenario& scenario);

  struct Run {
    RunState state = RunState::queued;
    int resumes_in_flight = 0;
    double unreachable_until_s = -1;
    double may_fault_until_s = -1;
    double may_pause_until_s = -1;

    std::vector<Sample> samples;
    std::map<int64_t, std::string> ended_steps;
    int64_t events = 0;
    int64_t checkpoints = 0;
    double committed_at_s = 0;

    double breach_since_s = kUnknown;
    double last_soc = CellModel::State{}.soc;
    double true_ah = 0;
    double unaccounted_s = 0;  ///< The time for which the accounts can only be an estimate.
  };
  std::vector<Run> runs;

  void on_commit(const Batch& batch);
  void on_chamber_set(const std::string& chamber, double target_c);
  /// Looks at every cell. Call it at least once in a sample period.
  void watch(bool daemon_is_up);
  /// Before a crash, if the disk has been working: how much would be lost.
  void check_backlog() const;
  void check_nothing_was_lost(Database& database);
  void check_results(Store& store, const std::vector<Outline>& undisturbed);

 private:
  void check_accounts(Database& database, int64_t run_id);

  Lab& lab_;
  const Scenario& scenario_;
  double watchdog_s_;
  std::map<std::string, double> chamber_targets_c_;
};

}  // namespace cellbench
