#pragma once

#include "core/cell.h"
#include "daemon/safety/fault.h"
#include "drivers/device.h"

namespace cellbench {

/// A cell this near a voltage bound may be held there by its instrument.
inline constexpr double kBoundToleranceV = 0.06;

/// True once a condition has held for some time and some samples, so that a transient trips nothing.
class Persistence {
 public:
  static constexpr double kUsualS = 3;

  bool holds(bool condition, double time_s, double duration_s = kUsualS, int samples = 3) {
    if (!condition || count_ == 0) since_s_ = time_s;
    count_ = condition ? count_ + 1 : 0;
    return count_ >= samples && time_s - since_s_ >= duration_s;
  }

 private:
  double since_s_ = 0;
  int count_ = 0;
};

/// Finds readings that are within the limits but cannot be right. It needs samples without gaps.
class Plausibility {
 public:
  Plausibility(const CellType& cell, const CyclerInfo& instrument);

  /// `applied` is the set point under which the sample was taken.
  Verdict check(const Sample& sample, const SetPoint& applied);

 private:
  Verdict check_following(const Sample& sample, const SetPoint& applied, bool at_bound);
  Verdict check_response(const Sample& sample);
  Verdict check_frozen(const Sample& sample, bool at_bound, double interval_s);
  Verdict check_falling(const Sample& sample, const SetPoint& applied);

  /// Charge that has passed while the voltage stayed within a band.
  struct Stillness {
    double voltage_v = kUnknown;
    double charge_ah = 0;

    double add(double now_v, double band_v, double amount_ah);
  };

  double rated_ah_;
  double scale_;
  bool flat_curve_;
  double voltage_resolution_v_;
  double current_tolerance_a_;
  double response_s_;

  Sample last_;
  Persistence not_following_;
  Sample before_jump_;
  double next_response_check_s_ = -kUnlimited;
  int unanswered_checks_ = 0;
  Stillness identical_;
  Stillness nearly_still_;
  double charging_a_ = 0;
  double lowest_v_ = kUnknown;
  Sample peak_;
  Persistence falling_;
};

}  // namespace cellbench
