#include "daemon/cli/resampled_voltage.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.h"
#include "daemon/cli/inputs.h"
#include "estimators/signal/resampler.h"
#include "estimators/signal/spike_filter.h"

namespace cellbench {
namespace {

/// Past this, a line across a gap would be most of the signal, and take long to make.
constexpr double kLongestBridgedPeriods = 3600;

}  // namespace

int64_t resample_voltage(SeriesReader& reader, const VoltageResampling& how, const std::function<void(double)>& take) {
  Resampler resampler{.period_s = 1 / how.rate_hz, .longest_bridged_s = kLongestBridgedPeriods / how.rate_hz};
  double slow_s = 0;
  double resampled_s = 0;
  const auto resample = [&](const Sample& sample) {
    const double interval_s = sample.time_s - resampler.last_s;
    if (interval_s > 2.5 * resampler.period_s) slow_s += interval_s;
    resampler.push(sample.time_s, sample.voltage_v, [&](double voltage_v) {
      resampled_s += resampler.period_s;
      take(voltage_v);
    });
  };
  SpikeFilter spikes;
  for (SeriesRow row; reader.next(row);) {
    if (how.removes_outliers) {
      spikes.push(row.sample, resample);
    } else {
      resample(row.sample);
    }
  }
  spikes.finish(resample);
  tell(reader.report());
  if (slow_s > 0.05 * resampled_s) {
    warn(fmt::format("{} of the file is sampled more slowly than {:g} Hz, which makes {} read low",
                     describe_duration(slow_s), how.rate_hz, how.reads_low));
  }
  return spikes.dropped;
}

}  // namespace cellbench
