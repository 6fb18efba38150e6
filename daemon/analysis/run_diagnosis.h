#pragma once

#include <utility>

#include "daemon/analysis/step_cursor.h"
#include "daemon/store/store.h"
#include "estimators/dva/dva.h"
#include "estimators/eis/online_eis.h"

namespace cellbench {

/// A reliable peak says that the counted state of charge was off by this much.
struct SocCorrection {
  double correction_pct = 0;
  double counted_since_s = 0;
};

/// Feeds one run's stored samples to online EIS and differential voltage analysis, and stores what they say.
///
/// They work on a leg: steps in one direction, with the rests between them. Only where a leg begins is saved, so after
/// a restart it is read again, and gives the same rows.
class RunDiagnosis final : StepCursor::Visitor {
 public:
  RunDiagnosis(Store& store, int64_t run_id);

  /// Does a bounded amount of work. After an exception, start again with a new object.
  StepCursor::Progress advance();
  std::optional<SocCorrection> take_correction() { return std::exchange(correction_, std::nullopt); }

 private:
  struct Leg {
    StepRecord first;
    int direction;
    std::optional<DvaStream> dva;
    std::optional<OcvReference> reference;
  };

  struct FinishedLeg {
    StepRecord first;
    DvaResult result;
  };

  void begin_step(Database& database, const StepRecord& step) override;
  bool wants_samples() const override { return leg_ && (leg_->dva || is_profile_); }
  void observe(std::span<const Sample> samples) override;
  void end_step(const StepRecord& /*step*/) override {}
  void begin_leg(Database& database, const StepRecord& step, int direction);
  void end_leg();
  void save(bool finished);

  Store& store_;
  const RunRow run_;
  const bool is_lfp_;
  StepCursor cursor_;
  int64_t saved_step_ = 1;
  bool finished_ = false;

  OnlineEis eis_;
  std::optional<Leg> leg_;
  double capacity_ah_ = kUnknown;
  bool is_profile_ = false;
  OnlineEis::Spectra spectra_;
  std::vector<FinishedLeg> legs_;
  std::optional<SocCorrection> correction_;
};

}  // namespace cellbench
