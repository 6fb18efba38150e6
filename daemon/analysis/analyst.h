#pragma once

#include <set>

#include "daemon/analysis/run_analysis.h"
#include "daemon/analysis/run_diagnosis.h"
#include "daemon/runtime/loop.h"
#include "daemon/store/journal.h"

namespace cellbench {

/// Keeps the analysis of every run up with what has been stored.
class Analyst final : public Task {
 public:
  /// Picks up the runs whose analysis a crash left unfinished.
  Analyst(Store& store, Journal& journal, double disagreement_pct);

  /// There is something new in this run. Any thread may call these two.
  void notify(int64_t run_id, bool soon);
  /// With underscores for the hyphens in the estimator's name, as an expression has it.
  double latest_ah(int64_t run_id, const std::string& estimator) const;

  /// Called on its own thread. Set before it runs.
  std::function<void(int64_t run_id, const SocCorrection& correction)> on_soc_correction;
  std::function<void(int64_t run_id, const std::string& message)> on_disagreement;

  double tick(double now_s) override;
  /// Works until nothing is left, on the calling thread. Not while an executor runs this task.
  void catch_up();

 private:
  /// On the runs that should not wait, or on all that have changed. True if there is more to do at once.
  bool work(bool on_all);
  StepCursor::Progress estimate(int64_t run_id);
  StepCursor::Progress diagnose(int64_t run_id);
  /// Clears away what is left of a deleted run: by a crash, or by this task's own last write.
  StepCursor::Progress forget(int64_t run_id);

  Store& store_;
  Journal& journal_;
  double disagreement_pct_;
  std::map<int64_t, RunAnalysis> analyses_;
  std::map<int64_t, RunDiagnosis> diagnoses_;
  std::set<int64_t> reported_;
  double all_seen_s_ = -kUnlimited;

  mutable std::mutex mutex_;
  std::set<int64_t> changed_;
  std::set<int64_t> pressing_;
  std::map<int64_t, std::map<std::string, double>> latest_ah_;
};

}  // namespace cellbench
