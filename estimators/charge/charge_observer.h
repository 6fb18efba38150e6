// The opening of each charge, which is all that a charge-based estimator may see: a whole charge refills the discharge
// before it, and so nearly is the label.
#pragma once

#include "estimators/learned/method.h"

namespace cellbench {

/// The charging samples inside the window, thinned to at most `kMostPoints`. There are at least ten.
struct ChargeTrace {
  static constexpr size_t kMostPoints = 2048;

  double window_s = kUnknown;  ///< Unknown if the window is the constant-current phase.
  /// The time since the charge before began, over the usual such time. A cell that has paused recovers capacity.
  double lateness = 1;
  /// What was left of a window of time when the charge stopped without having tapered out; else zero.
  double unfinished_s = 0;
  /// Since the charge began, without rests; strictly rising. It ends when the charge does.
  std::vector<double> time_s;
  std::vector<double> voltage_v;
  std::vector<double> c_rate;
  std::vector<double> temperature_c;  ///< Unknown without a sensor.
};

/// How many of the first points have the current that the charge began with.
size_t constant_current_points(const ChargeTrace& trace);

/// "window" and "window_s".
std::vector<SettingSpec> charge_window_settings();

/// Sets the `values` or the `flaw` of an observation.
using ChargeReducer = std::function<void(const ChargeTrace& trace, Observation& observation)>;

std::unique_ptr<Observer> make_charge_observer(const MethodSettings& settings, const EstimatorSetup& setup,
                                               ChargeReducer reduce);

}  // namespace cellbench
