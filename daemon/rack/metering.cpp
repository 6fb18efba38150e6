#include "daemon/rack/metering.h"

#include "daemon/rack/meter_feed.h"

namespace cellbench {
namespace {

constexpr double kSilentAfterS = 2;

}  // namespace

Metering::Metering(const ChannelConfig& config) : voltage_{config.voltage_meter}, current_{config.current_meter} {}

void Metering::Series::add(const std::vector<MeterValue>& values, double MeterValue::*member) {
  for (const MeterValue& value : values) {
    const double time_s = value.time_s - settings.lag_s;
    if (!std::isfinite(value.*member) || value.time_s <= heard_at_s) continue;
    heard_at_s = value.time_s;
    if (points.size() == MeterFeed::kMostValues) points.pop_front();
    points.emplace_back(time_s, settings.corrected(value.*member));
  }
}

double Metering::Series::at(double time_s) {
  while (points.size() > 1 && points[1].first <= time_s) points.pop_front();
  const auto [from_s, from] = points.front();
  if (from_s >= time_s) return from_s == time_s ? from : kUnknown;
  const auto [to_s, to] = points[1];
  return to_s - from_s > kSilentAfterS ? kUnknown : from + (to - from) * (time_s - from_s) / (to_s - from_s);
}

std::vector<Sample> Metering::take(const Sample& from_cycler) {
  const bool by_current = static_cast<bool>(current_.settings.source);
  const bool both = by_current && voltage_.settings.source;
  auto& leading = (by_current ? current_ : voltage_).points;
  std::vector<Sample> samples;
  for (; !leading.empty(); leading.pop_front()) {
    Sample sample = from_cycler;
    std::tie(sample.time_s, by_current ? sample.current_a : sample.voltage_v) = leading.front();
    if (both && (voltage_.points.empty() || voltage_.points.back().first < sample.time_s)) break;
    if (both) sample.voltage_v = voltage_.at(sample.time_s);
    if (!both || known(sample.voltage_v)) samples.push_back(sample);
  }
  return samples;
}

const char* Metering::silent(double now_s) const {
  if (voltage_.settings.source && now_s - voltage_.heard_at_s > kSilentAfterS) return "voltage";
  return current_.settings.source && now_s - current_.heard_at_s > kSilentAfterS ? "current" : nullptr;
}

}  // namespace cellbench
