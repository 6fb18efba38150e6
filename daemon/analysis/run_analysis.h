#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>

#include "daemon/analysis/step_cursor.h"
#include "daemon/store/store.h"

namespace cellbench {

/// Feeds one run's stored samples to the estimators, and stores what they say.
///
/// It reads what has been committed, at its own pace, so it can neither delay control nor miss a sample, and a live
/// run and a replayed file take the same path. Its place is saved with its estimates, so a crash repeats none.
class RunAnalysis final : StepCursor::Visitor {
 public:
  using Progress = StepCursor::Progress;

  RunAnalysis(Store& store, int64_t run_id);

  /// Does a bounded amount of work. After an exception, start again with a new object.
  Progress advance();
  const std::map<std::string, double>& latest_ah() const { return latest_ah_; }

  static std::string key_of(int64_t run_id) { return "analysis/" + std::to_string(run_id); }

 private:
  void begin_step(Database& database, const StepRecord& step) override;
  bool wants_samples() const override { return checkpoint_ == 0; }
  void observe(std::span<const Sample> samples) override;
  void end_step(const StepRecord& step) override;
  void leave_checkpoint(Database& database);
  template <class Call>
  void each_estimator(Call&& call);
  nlohmann::json save(bool finished) const;

  Store& store_;
  int64_t run_id_;
  std::map<std::string, std::unique_ptr<Estimator>> estimators_;
  Estimates unsaved_;
  int64_t saved_at_sample_ = 0;
  bool finished_ = false;

  StepCursor cursor_;
  int64_t checkpoint_ = 0;  ///< The one that the cursor is in.

  std::map<std::string, double> latest_ah_;
};

}  // namespace cellbench
