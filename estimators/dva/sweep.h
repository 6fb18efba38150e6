// Boils a stream of samples down to one passage through the states of charge.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/sample.h"

namespace cellbench {

inline constexpr double kSocStepPct = 0.1;
/// Of the RC branches whose states are recorded.
inline constexpr std::array<double, 5> kBranchTimesS = {10, 30, 100, 300, 1000};

/// A load, and then its response in each RC branch of unit resistance.
using LoadHistory = std::array<double, 1 + kBranchTimesS.size()>;

/// Means over the time that a sweep takes to get one step further than it has been. A circuit that is linear in the
/// loads holds for such means as it does for samples. Voltages are of one cell; currents are in C.
struct SweepBin {
  double soc_pct = 0;
  double voltage_v = 0;
  LoadHistory current_c{};
  LoadHistory kinetic_c{};  ///< Of the current compressed as by Butler and Volmer.
  double square_current_c2 = 0;
  double duration_s = 0;
  double count_variance_pct2 = 0;  ///< What the current may have done between samples.
  double end_soc_pct = 0;          ///< The bin's last moment, like the next two.
  double end_voltage_v = 0;
  double end_current_c = 0;
};

struct RestVoltage {
  double soc_pct = 0;
  double voltage_v = 0;
};

/// A discharge or a charge, which may hold rests and short stretches the other way.
struct SocSweep {
  int direction = -1;  ///< +1 for a charge.
  double start_soc_pct = 0;
  double start_voltage_v = kUnknown;
  double start_charge_c = 0;  ///< The current then or shortly before, like the next. Both are positive.
  double start_discharge_c = 0;
  std::vector<SweepBin> bins;  ///< In order of time.
  std::vector<RestVoltage> rests;

  double end_soc_pct() const { return bins.empty() ? start_soc_pct : bins.back().end_soc_pct; }
  double width_pct() const { return std::abs(end_soc_pct() - start_soc_pct); }
  /// The current of the last five minutes, in the mean over the charge that moves between these.
  double sustained_rate_c(double low_soc_pct, double high_soc_pct) const;
  /// Nearly all of the charge moves at a current that is constant within its bin and from one to the next.
  bool steady() const;
};

class SweepRecorder {
 public:
  SweepRecorder(double capacity_ah, int series_count);

  void push(std::span<const Sample> samples);
  /// The widest so far, a discharge for choice. See DvaSettings for an unknown start.
  SocSweep sweep(double start_soc_pct) const;
  /// The least-squares ratio of voltage steps to current steps, over about a second. Unknown without steps.
  double step_resistance_ohm() const;

 private:
  /// Follows one direction, with SOC counted from zero at the first sample.
  struct Tracker {
    SocSweep open;
    SweepBin sums;          ///< Of the bin that is filling.
    double origin_pct = 0;  ///< The furthest that the count has been the other way.
    SocSweep widest;
    double widest_origin_pct = 0;

    void add(const SweepBin& tick, double rested_s);
    void restart(const SweepBin& tick);
  };

  void close_tick();

  double capacity_ah_;
  double series_count_;
  Sample last_{.time_s = kUnknown};
  /// Samples are first integrated to ticks of a second or more, so that a fast channel costs little.
  Sample tick_start_;
  double tick_volt_seconds_ = 0;
  double tick_amp_seconds_ = 0;
  double soc_pct_ = 0;
  double rested_s_ = 0;
  LoadHistory current_c_{};
  LoadHistory kinetic_c_{};
  double step_products_va_ = 0;
  double step_squares_a2_ = 0;
  Tracker discharge_{.open = {.direction = -1}};
  Tracker charge_{.open = {.direction = 1}};
};

}  // namespace cellbench
