#include "daemon/files/even_voltage.h"

#include <fmt/format.h>

#include "core/text.h"

namespace cellbench {
namespace {

/// Past this, a line across a gap would be most of the signal, and take long to make.
constexpr double kLongestBridgedPeriods = 3600;

}  // namespace

EvenVoltage::EvenVoltage(const VoltageResampling& how, std::function<void(double)> take)
    : how_(how),
      take_(std::move(take)),
      resampler_{.period_s = 1 / how.rate_hz, .longest_bridged_s = kLongestBridgedPeriods / how.rate_hz} {}

void EvenVoltage::resample(const Sample& sample) {
  const double interval_s = sample.time_s - resampler_.last_s;
  if (interval_s > 2.5 * resampler_.period_s) slow_s_ += interval_s;
  resampler_.push(sample.time_s, sample.voltage_v, [this](double voltage_v) {
    resampled_s_ += resampler_.period_s;
    take_(voltage_v);
  });
}

void EvenVoltage::push(const Sample& sample) {
  if (!how_.removes_outliers) return resample(sample);
  spikes_.push(sample, [this](const Sample& kept) { resample(kept); });
}

std::string EvenVoltage::finish() {
  spikes_.finish([this](const Sample& kept) { resample(kept); });
  if (!(slow_s_ > 0.05 * resampled_s_)) return {};
  return fmt::format("{} of the file is sampled more slowly than {:g} Hz, which makes {} read low",
                     describe_duration(slow_s_), how_.rate_hz, how_.reads_low);
}

}  // namespace cellbench
