#pragma once

#include <deque>

#include "daemon/rack/config.h"
#include "drivers/device.h"

namespace cellbench {

/// Makes a channel's samples from meters beside its cycler: corrects gain and offset, and lines up voltage and current
/// in time. There is a sample for each value of the current, or of the voltage if only that is metered.
class Metering {
 public:
  explicit Metering(const ChannelConfig& config);

  bool is_used() const { return voltage_.settings.source || current_.settings.source; }
  void add_voltages(const std::vector<MeterValue>& values) { voltage_.add(values, &MeterValue::voltage_v); }
  void add_currents(const std::vector<MeterValue>& values) { current_.add(values, &MeterValue::current_a); }
  /// The samples that are complete by now, oldest first. What is not metered is as in `from_cycler`.
  std::vector<Sample> take(const Sample& from_cycler);
  /// "voltage" or "current" if that has stopped coming; otherwise null.
  const char* silent(double now_s) const;

 private:
  struct Series {
    MeasureSettings settings;
    std::deque<std::pair<double, double>> points;  ///< Time and value, both corrected.
    double heard_at_s = -kUnlimited;

    void add(const std::vector<MeterValue>& values, double MeterValue::*member);
    /// Interpolates, and forgets what no later time needs. Unknown across a silence.
    double at(double time_s);
  };

  Series voltage_;
  Series current_;
};

}  // namespace cellbench
