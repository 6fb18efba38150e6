#pragma once

#include <functional>
#include <string>

#include "estimators/signal/resampler.h"
#include "estimators/signal/spike_filter.h"

namespace cellbench {

struct VoltageResampling {
  double rate_hz = 1;
  bool removes_outliers = false;
  const char* reads_low = "";  ///< What slow sampling spoils, for the warning.
};

/// Gives `take` a file's voltage at an even rate.
class EvenVoltage {
 public:
  EvenVoltage(const VoltageResampling& how, std::function<void(double)> take);

  void push(const Sample& sample);
  /// Returns a warning if much of the file is sampled too slowly, else nothing.
  std::string finish();
  int64_t outliers() const { return spikes_.dropped; }

 private:
  void resample(const Sample& sample);

  VoltageResampling how_;
  std::function<void(double)> take_;
  Resampler resampler_;
  SpikeFilter spikes_;
  double slow_s_ = 0;
  double resampled_s_ = 0;
};

}  // namespace cellbench
