#include "estimators/eis/online_eis.h"

#include <algorithm>
#include <numeric>

#include "estimators/eis/stretch.h"

namespace cellbench {
namespace {

constexpr size_t kOpeningSamples = 33;
/// The rate has changed when this many intervals in a row are off by this factor.
constexpr int kOddIntervals = 16;
constexpr double kOddFactor = 1.8;
/// A gap is bridged up to this part of a window, and this many samples.
constexpr double kLongestGap = 0.1;
constexpr double kMostBridgedSamples = 1e5;

/// No charge is counted across an interval that is this long, and this many times the one before.
constexpr double kLongestCountedS = 300;
constexpr double kGapFactor = 20;
constexpr double kOverrange = 1e7;

double longest_gap_s(const OnlineEisSettings& settings, double period_s) {
  return std::clamp(kLongestGap * settings.window_s, 3 * period_s, kMostBridgedSamples * period_s);
}

}  // namespace

OnlineEis::OnlineEis(const OnlineEisSettings& settings) : settings_(settings) {}

OnlineEis::~OnlineEis() = default;

void OnlineEis::set_soc(double soc_pct, double capacity_ah) {
  soc_pct_ = soc_pct;
  pct_per_as_ = 100 / (capacity_ah * kSecondsPerHour);
  soc_is_of_next_ = true;
}

void OnlineEis::push(std::span<const Sample> samples, Spectra& out) {
  for (const Sample& sample : samples) {
    const double interval_s = sample.time_s - last_.time_s;
    if (interval_s <= 0 || !(std::abs(sample.voltage_v) + std::abs(sample.current_a) < kOverrange)) {
      ++flaws_.skipped;
      continue;
    }
    if (interval_s > kLongestCountedS && interval_s > kGapFactor * last_interval_s_) {
      ++flaws_.uncounted_gaps;
    } else if (!soc_is_of_next_) {
      soc_pct_ += pct_per_as_ * interval_s * (sample.current_a + last_.current_a) / 2;
    }
    soc_is_of_next_ = false;
    last_ = sample;
    last_interval_s_ = interval_s;
    if (stretch_ && !belongs_to_stretch(interval_s)) {
      ++flaws_.restarts;
      finish(out);
    }
    if (stretch_) {
      stretch_->push(sample, soc_pct_, out);
      continue;
    }
    opening_.push_back({sample, soc_pct_});
    if (opening_.size() == kOpeningSamples) begin_stretch(out);
  }
}

bool OnlineEis::belongs_to_stretch(double interval_s) {
  const double period_s = stretch_->period_s();
  odd_intervals_ = interval_s > kOddFactor * period_s || kOddFactor * interval_s < period_s ? odd_intervals_ + 1 : 0;
  return odd_intervals_ == 0 || (odd_intervals_ < kOddIntervals && interval_s <= longest_gap_s(settings_, period_s));
}

void OnlineEis::begin_stretch(Spectra& out) {
  std::vector<double> intervals_s;
  for (size_t i = 1; i < opening_.size(); ++i)
    intervals_s.push_back(opening_[i].sample.time_s - opening_[i - 1].sample.time_s);
  std::vector<double> sorted_s = intervals_s;
  std::ranges::sort(sorted_s);
  const auto quarter = static_cast<ptrdiff_t>(sorted_s.size() / 4);
  const double period_s =
      std::accumulate(sorted_s.begin() + quarter, sorted_s.end() - quarter, 0.0) / static_cast<double>(2 * quarter);
  const auto is_break = [&](double interval_s) { return interval_s > longest_gap_s(settings_, period_s); };
  if (const auto last_break = std::find_if(intervals_s.rbegin(), intervals_s.rend(), is_break);
      last_break != intervals_s.rend()) {
    opening_.erase(opening_.begin(), opening_.begin() + (intervals_s.rend() - last_break));
    return;
  }
  // Samples that come in bursts carry the time of their delivery, not of their measurement.
  if (sorted_s[sorted_s.size() - 2] > kGapFactor * period_s &&
      opening_.back().sample.time_s - opening_[0].sample.time_s > 4 * period_s * kOpeningSamples) {
    ++flaws_.restarts;
    return opening_.clear();
  }
  stretch_ = std::make_unique<Stretch>(settings_, period_s, opening_[0].sample);
  for (const Tagged& tagged : opening_) stretch_->push(tagged.sample, tagged.soc_pct, out);
  opening_.clear();
}

void OnlineEis::finish(Spectra& out) {
  if (stretch_) stretch_->finish(out);
  stretch_.reset();
  opening_.clear();
  odd_intervals_ = 0;
}

}  // namespace cellbench
