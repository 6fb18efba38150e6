#include "estimators/eis/stretch.h"

#include <algorithm>

#include "estimators/signal/vectorised.h"

namespace cellbench {
namespace {

/// Larger ones are hardly faster, and every running profile keeps room for one.
constexpr size_t kBatch = 1024;
/// At a slow rate, a full batch would hold a window back for long.
constexpr double kMostBatchedWindows = 0.25;
constexpr double kGapPeriods = 2.5;
/// A band does not notice a straight line across a gap of up to this part of its period.
constexpr double kHarmlessGapCycles = 0.1;
/// In periods, on each side: where its envelope is down to 1 %.
constexpr double kClearance = 3 * kMorseDuration;
/// A last window that is shorter than this part of the others is dropped.
constexpr double kShortestLastWindow = 0.1;
/// Of the voltage: about 100 mV a cell, or twice the 2RT/F up to which charge transfer is linear.
constexpr double kLargeSignalFraction = 0.025;
/// Not every sample, for speed, and not in step with a load that changes every 10 or 500.
constexpr int64_t kNoiseEvery = 3;

/// From high to low. Without both ends given, they lie on round numbers, so that any two streams have the same ones.
std::vector<double> frequencies_for(const OnlineEisSettings& settings, double rate_hz) {
  const double low_hz = known(settings.min_hz) ? settings.min_hz : 3 / settings.window_s;
  const double high_hz = std::min(known(settings.max_hz) ? settings.max_hz : highest_valid_hz(rate_hz),
                                  MorseTransform::kHighestFraction * rate_hz);
  const double density = settings.points_per_decade;
  const double lowest =
      known(settings.min_hz) ? density * std::log10(low_hz) : std::ceil(density * std::log10(low_hz) - 1e-6);
  std::vector<double> frequencies_hz;
  for (auto step = static_cast<int>(std::floor(density * std::log10(high_hz) - lowest + 1e-6)); step >= 0; --step) {
    frequencies_hz.push_back(std::pow(10.0, (lowest + step) / density));
  }
  return frequencies_hz;
}

}  // namespace

OnlineEis::Stretch::Stretch(const OnlineEisSettings& settings, double period_s, const Sample& first)
    : settings_(settings),
      period_s_(period_s),
      first_(first),
      frequencies_hz_(frequencies_for(settings, 1 / period_s)),
      transform_(1 / period_s, frequencies_hz_, [this](size_t group, auto coefficients) { take(group, coefficients); }),
      earlier_{first, first},
      gaps_{{-kUnlimited, 0}},
      latest_(transform_.groups().size()) {}

OnlineEis::Stretch::Window& OnlineEis::Stretch::window_at(double time_s) {
  const auto index =
      static_cast<size_t>(std::max<int64_t>(static_cast<int64_t>(time_s / settings_.window_s) - closed_windows_, 0));
  while (windows_.size() <= index) windows_.emplace_back().groups.resize(latest_.size());
  return windows_[index];
}

void OnlineEis::Stretch::tag(const Sample& sample, double time_s, double soc_pct) {
  if (time_s >= tagged_until_s_) {
    tagged_ = &window_at(time_s);
    tagged_until_s_ = (std::floor(time_s / settings_.window_s) + 1) * settings_.window_s;
  }
  Window& window = *tagged_;
  const double weight_s = sample.time_s - earlier_[1].time_s;
  window.duration_s += weight_s;
  window.soc_pct += weight_s * soc_pct;
  window.voltage_v += weight_s * sample.voltage_v;
  window.current_a += weight_s * sample.current_a;
  window.charging_a += weight_s * std::max(sample.current_a, 0.0);
  window.squared_a2 += weight_s * sample.current_a * sample.current_a;
  const double temperature_c = known(sample.temperature_c) ? sample.temperature_c : sample.ambient_c;
  if (known(temperature_c)) {
    window.temperature_duration_s += weight_s;
    window.temperature_c += weight_s * temperature_c;
  }
  if (++pushed_ % kNoiseEvery != 0) return;
  window.voltage_noise.add(earlier_[0].voltage_v, earlier_[1].voltage_v, sample.voltage_v);
  window.current_noise.add(earlier_[0].current_a, earlier_[1].current_a, sample.current_a);
}

void OnlineEis::Stretch::push(const Sample& sample, double soc_pct, Spectra& out) {
  if (frequencies_hz_.empty()) return;
  const Sample& last = earlier_[1];
  const double time_s = sample.time_s - first_.time_s;
  const double interval_s = sample.time_s - last.time_s;
  tag(sample, time_s, soc_pct);
  if (interval_s > kGapPeriods * period_s_) gaps_.push_back({time_s - interval_s, time_s});
  // Both signals go through the same interpolation, so their ratio does not see it.
  for (double back_s = 0; (back_s = time_s - static_cast<double>(gridded_) * period_s_) >= -1e-6 * period_s_;
       ++gridded_) {
    const double back = back_s > 0 ? back_s / interval_s : 0;
    voltages_.push_back(
        static_cast<float>(sample.voltage_v + back * (last.voltage_v - sample.voltage_v) - first_.voltage_v));
    currents_.push_back(
        static_cast<float>(sample.current_a + back * (last.current_a - sample.current_a) - first_.current_a));
  }
  earlier_ = {last, sample};
  if (voltages_.size() >= kBatch ||
      static_cast<double>(voltages_.size()) * period_s_ >= kMostBatchedWindows * settings_.window_s) {
    transform(out, /*is_last=*/false);
  }
}

void OnlineEis::Stretch::finish(Spectra& out) {
  if (!frequencies_hz_.empty()) transform(out, /*is_last=*/true);
}

void OnlineEis::Stretch::transform(Spectra& out, bool is_last) {
  const double last_s = earlier_[1].time_s - first_.time_s;
  transform_.push(voltages_, currents_);
  voltages_.clear();
  currents_.clear();
  if (is_last) {
    gaps_.push_back({last_s, kUnlimited});
    transform_.finish();
  }
  double summed_s = kUnlimited;
  for (const MorseGroup& group : transform_.groups())
    summed_s = std::min(summed_s, static_cast<double>(group.emitted - 1) * group.period_s);
  while (!gaps_.empty() && gaps_.front().end_s < summed_s - kClearance / frequencies_hz_.back()) gaps_.pop_front();
  for (; !windows_.empty(); windows_.pop_front(), ++closed_windows_) {
    const double start_s = static_cast<double>(closed_windows_) * settings_.window_s;
    const double end_s = start_s + settings_.window_s;
    if (!is_last && end_s > summed_s) break;
    const bool is_worth_it = closed_windows_ == 0 || last_s - start_s >= kShortestLastWindow * settings_.window_s;
    if (is_worth_it && windows_.front().duration_s > 0) out.push_back(close(windows_.front(), std::min(end_s, last_s)));
  }
}

OnlineEis::Stretch::Sums OnlineEis::Stretch::clear_bands(const MorseGroup& group, double time_s) const {
  Sums clear;
  clear.fill(1);
  const std::span<const double> frequencies_hz = std::span(frequencies_hz_).subspan(group.first_band, group.band_count);
  const double reach_s = kClearance / frequencies_hz.back();
  for (auto gap = std::ranges::lower_bound(gaps_, time_s - reach_s, {}, &Gap::end_s);
       gap != gaps_.end() && gap->start_s < time_s + reach_s; ++gap) {
    const double distance_s = std::max(gap->start_s - time_s, time_s - gap->end_s);
    for (size_t lane = 0; lane < frequencies_hz.size(); ++lane) {
      const double frequency_hz = frequencies_hz[lane];
      if (distance_s * frequency_hz < kClearance && (gap->end_s - gap->start_s) * frequency_hz > kHarmlessGapCycles)
        clear[lane] = 0;
    }
  }
  return clear;
}

/// A moment is summed when the next has come, since it needs both of its neighbours.
void OnlineEis::Stretch::take(size_t group_index, std::span<const MorseCoefficients> coefficients) {
  const MorseGroup& group = transform_.groups()[group_index];
  std::array<MorseCoefficients, 2>& latest = latest_[group_index];
  thread_local std::vector<MorseCoefficients> joined;
  joined.assign(latest.begin(), latest.end());
  joined.insert(joined.end(), coefficients.begin(), coefficients.end());
  std::copy(joined.end() - 2, joined.end(), latest.begin());

  const auto time_of = [&](size_t n) {
    return static_cast<double>(group.emitted - 2 + static_cast<int64_t>(n)) * group.period_s;
  };
  const double reach_s = kClearance / frequencies_hz_[group.first_band + group.band_count - 1];
  const auto next_gap = std::ranges::lower_bound(gaps_, time_of(1) - reach_s, {}, &Gap::end_s);
  const bool is_near_gap = next_gap != gaps_.end() && next_gap->start_s < time_of(joined.size()) + reach_s;
  Sums clear = clear_bands(group, time_of(1));
  for (size_t n = 1, end = 1; n + 1 < joined.size(); n = end) {
    Window& window = window_at(time_of(n));
    const bool all_in_it = &window == &window_at(time_of(joined.size() - 2));
    end = all_in_it && !is_near_gap ? joined.size() - 1 : n + 1;
    if (is_near_gap) clear = clear_bands(group, time_of(n));
    run_vectorised([&] { window.groups[group_index].add(&joined[n], end - n, clear); });
  }
}

void OnlineEis::Stretch::GroupSums::add(const MorseCoefficients* first, size_t moments, const Sums& clear) {
  // A copy, so that the compiler knows that nothing else changes it.
  GroupSums s = *this;
  const Sums weights = clear;
  const auto add_lanes = [&](Sums& sums, const auto& term) {
    float terms[kLanes];
    for (size_t k = 0; k < kLanes; ++k) terms[k] = term(k);
    for (size_t k = 0; k < kLanes; ++k) sums[k] += weights[k] * terms[k];
  };
  for (const MorseCoefficients* now = first; now != first + moments; ++now) {
    const Lanes& v_re = now->voltage_re;
    const Lanes& v_im = now->voltage_im;
    const Lanes& i_re = now->current_re;
    const Lanes& i_im = now->current_im;
    const Lanes& before_re = now[-1].current_re;
    const Lanes& before_im = now[-1].current_im;
    const Lanes& after_re = now[1].current_re;
    const Lanes& after_im = now[1].current_im;
    add_lanes(s.cross_re, [&](size_t k) { return v_re[k] * i_re[k] + v_im[k] * i_im[k]; });
    add_lanes(s.cross_im, [&](size_t k) { return v_im[k] * i_re[k] - v_re[k] * i_im[k]; });
    add_lanes(s.current_power, [&](size_t k) { return i_re[k] * i_re[k] + i_im[k] * i_im[k]; });
    add_lanes(s.voltage_power, [&](size_t k) { return v_re[k] * v_re[k] + v_im[k] * v_im[k]; });
    add_lanes(s.turn_re, [&](size_t k) {
      return i_re[k] * (before_re[k] + after_re[k]) + i_im[k] * (before_im[k] + after_im[k]);
    });
    add_lanes(s.turn_im, [&](size_t k) {
      return i_im[k] * (before_re[k] - after_re[k]) - i_re[k] * (before_im[k] - after_im[k]);
    });
    add_lanes(s.growth, [&](size_t k) {
      return after_re[k] * after_re[k] + after_im[k] * after_im[k] - before_re[k] * before_re[k] -
             before_im[k] * before_im[k];
    });
  }
  for (size_t k = 0; k < kLanes; ++k) s.count[k] += weights[k] * static_cast<double>(moments);
  *this = s;
}

OnlineSpectrum OnlineEis::Stretch::close(const Window& window, double end_s) const {
  const double start_s = static_cast<double>(closed_windows_) * settings_.window_s;
  std::vector<BandSums> bands;
  for (size_t g = 0; g < window.groups.size(); ++g) {
    const MorseGroup& group = transform_.groups()[g];
    const GroupSums& s = window.groups[g];
    for (size_t k = 0; k < group.band_count; ++k) {
      bands.push_back({frequencies_hz_[group.first_band + k],
                       group.period_s,
                       s.count[k],
                       {s.cross_re[k], s.cross_im[k]},
                       s.current_power[k],
                       s.voltage_power[k],
                       {s.turn_re[k], s.turn_im[k]},
                       s.growth[k]});
    }
  }
  const double rms_a = std::sqrt(window.squared_a2 / window.duration_s);
  const double mean_a = window.current_a / window.duration_s;
  OnlineSpectrum spectrum{
      .start_s = first_.time_s + start_s,
      .end_s = first_.time_s + end_s,
      .soc_pct = window.soc_pct / window.duration_s,
      .temperature_c =
          window.temperature_duration_s > 0 ? window.temperature_c / window.temperature_duration_s : kUnknown,
      .mean_current_a = mean_a,
      .rms_current_a = rms_a,
      .regenerating = window.charging_a / window.duration_s > 0.01 * rms_a,
      .points = window_impedance(bands,
                                 {end_s - start_s, 1 / period_s_, rms_a, window.voltage_noise.variance(),
                                  window.current_noise.variance(), rms_a * rms_a - mean_a * mean_a},
                                 settings_.lag)};
  spectrum.large_signal = std::ranges::any_of(spectrum.points, [&](const OnlinePoint& point) {
    return point.valid && point.re_ohm * rms_a > kLargeSignalFraction * std::abs(window.voltage_v / window.duration_s);
  });
  return spectrum;
}

}  // namespace cellbench
