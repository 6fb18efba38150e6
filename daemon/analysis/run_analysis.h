#pragma once

#include <map>
#include <nlohmann/json_fwd.hpp>
#include <utility>

#include "daemon/analysis/step_cursor.h"
#include "daemon/store/store.h"
#include "estimators/panel.h"

namespace cellbench {

/// Feeds one run's stored samples to the estimators, and stores what they say.
///
/// It reads what has been committed, at its own pace, so it can neither delay control nor miss a sample, and a live
/// run and a replayed file take the same path. Its place is saved with its estimates, so a crash repeats none.
class RunAnalysis final : StepCursor::Visitor {
 public:
  using Progress = StepCursor::Progress;

  /// Estimators that differ by more than `disagreement_pct` of the rated capacity are reported.
  RunAnalysis(Store& store, int64_t run_id, double disagreement_pct = kUnlimited);

  /// Does a bounded amount of work. After an exception, start again with a new object.
  Progress advance();
  const std::map<std::string, double>& latest_ah() const { return latest_ah_; }
  /// A large disagreement in words, at most once between two checkpoints; else empty.
  std::string take_disagreement() { return std::exchange(disagreement_, {}); }

  static std::string key_of(int64_t run_id) { return "analysis/" + std::to_string(run_id); }

 private:
  void begin_step(Database& database, const StepRecord& step) override;
  bool wants_samples() const override { return checkpoint_ == 0; }
  void observe(std::span<const Sample> samples) override;
  void end_step(const StepRecord& step) override;
  void leave_checkpoint(Database& database);
  void use_models(Database& database, const std::map<std::string, int64_t>& wanted);
  void look_for_disagreement();
  nlohmann::json save(bool finished) const;

  Store& store_;
  RunRow run_;
  double disagreement_pct_;
  Panel panel_;
  std::map<std::string, int64_t> models_;
  int64_t cycle_ = -1;
  double time_s_ = 0;  ///< Of the last sample that was read.
  bool disagreement_reported_ = false;
  std::string disagreement_;
  Estimates unsaved_;
  int64_t saved_at_sample_ = 0;
  bool finished_ = false;

  StepCursor cursor_;
  int64_t checkpoint_ = 0;  ///< The one that the cursor is in.

  std::map<std::string, double> latest_ah_;
};

}  // namespace cellbench
