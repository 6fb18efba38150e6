#include "estimators/dva/sweep.h"

#include <algorithm>

namespace cellbench {
namespace {

constexpr double kTickS = 1;
constexpr double kPctPerCSecond = 100 / kSecondsPerHour;
/// Going back this far ends a sweep. Regeneration is much less.
constexpr double kReversalPct = 5;
/// Twice the capacity: past that the count means nothing.
constexpr size_t kMostBins = 2000;
/// The current above which the kinetic overpotential grows more slowly than in proportion.
constexpr double kExchangeRateC = 0.5;
constexpr double kRestRateC = 0.002;
constexpr double kShortestRestS = 600;
constexpr double kLongGapS = 700;
constexpr double kSmallestStepC = 0.1;
/// Over a longer time, a step in voltage is mostly polarisation.
constexpr double kSlowestStepS = 5;

/// Adds `weight` times the fields that are means.
void add_means(SweepBin& sum, const SweepBin& bin, double weight) {
  sum.soc_pct += weight * bin.soc_pct;
  sum.voltage_v += weight * bin.voltage_v;
  sum.square_current_c2 += weight * bin.square_current_c2;
  for (size_t k = 0; k < sum.current_c.size(); ++k) {
    sum.current_c[k] += weight * bin.current_c[k];
    sum.kinetic_c[k] += weight * bin.kinetic_c[k];
  }
}

}  // namespace

double SocSweep::sustained_rate_c(double low_soc_pct, double high_soc_pct) const {
  double sum_c = 0;
  double count = 0;
  for (const SweepBin& bin : bins) {
    if (bin.soc_pct < low_soc_pct || bin.soc_pct > high_soc_pct) continue;
    sum_c += bin.current_c[4];
    ++count;
  }
  return std::abs(sum_c) / count;
}

bool SocSweep::steady() const {
  const auto count = std::ranges::count_if(bins, [](const SweepBin& bin) {
    const double rate_c = bin.current_c[0];
    return bin.square_current_c2 < 1.02 * rate_c * rate_c && std::abs(bin.current_c[1] / rate_c - 1) < 0.05;
  });
  return static_cast<double>(count) > 0.9 * static_cast<double>(bins.size());
}

SweepRecorder::SweepRecorder(double capacity_ah, int series_count)
    : capacity_ah_(capacity_ah), series_count_(series_count) {}

void SweepRecorder::push(std::span<const Sample> samples) {
  for (const Sample& sample : samples) {
    if (!std::isfinite(sample.time_s + sample.voltage_v + sample.current_a) || sample.time_s < last_.time_s) continue;
    if (known(last_.time_s)) {
      const double half_s = (sample.time_s - last_.time_s) / 2;
      tick_volt_seconds_ += half_s * (sample.voltage_v + last_.voltage_v);
      tick_amp_seconds_ += half_s * (sample.current_a + last_.current_a);
    } else {
      tick_start_ = sample;
      const SweepBin first{.end_voltage_v = sample.voltage_v / series_count_,
                           .end_current_c = sample.current_a / capacity_ah_};
      discharge_.restart(first);
      charge_.restart(first);
    }
    last_ = sample;
    // With some slack, so that jitter does not pair up samples that are a second apart.
    if (sample.time_s - tick_start_.time_s >= 0.9 * kTickS) close_tick();
  }
}

void SweepRecorder::close_tick() {
  const double duration_s = last_.time_s - tick_start_.time_s;
  const double rate_c = tick_amp_seconds_ / duration_s / capacity_ah_;
  const double kinetic_c = kExchangeRateC * std::asinh(rate_c / kExchangeRateC);
  const double moved_pct = rate_c * duration_s * kPctPerCSecond;
  const double step_a = last_.current_a - tick_start_.current_a;
  const double step_c = std::abs(step_a) / capacity_ah_;
  // A gap in a changing load may have equal currents at its ends by chance.
  const double unseen_c = std::max(step_c, std::abs(current_c_[1] - current_c_[3]));
  // A long gap may hide a whole stretch of the load that went before.
  const double hidden_c = duration_s > kLongGapS ? current_c_.back() - rate_c : 0;
  const double unseen_pct = std::hypot(unseen_c / std::sqrt(12), hidden_c) * duration_s * kPctPerCSecond;
  SweepBin tick{.soc_pct = soc_pct_ + moved_pct / 2,
                .voltage_v = tick_volt_seconds_ / duration_s / series_count_,
                .current_c = {rate_c},
                .kinetic_c = {kinetic_c},
                .square_current_c2 = rate_c * rate_c,
                .duration_s = duration_s,
                .count_variance_pct2 = unseen_pct * unseen_pct,
                .end_soc_pct = soc_pct_ + moved_pct,
                .end_voltage_v = last_.voltage_v / series_count_,
                .end_current_c = last_.current_a / capacity_ah_};
  for (size_t k = 1; k < current_c_.size(); ++k) {
    const double periods = duration_s / kBranchTimesS[k - 1];
    const double settled = -std::expm1(-periods);
    const auto advance = [&](double& state, double input) {
      const double mean = input + (state - input) * settled / periods;
      state += (input - state) * settled;
      // A long rest would otherwise end in subnormal numbers, which are slow.
      if (std::abs(state) < 1e-12) state = 0;
      return mean;
    };
    tick.current_c[k] = advance(current_c_[k], rate_c);
    tick.kinetic_c[k] = advance(kinetic_c_[k], kinetic_c);
  }
  if (step_c >= kSmallestStepC && duration_s <= kSlowestStepS) {
    step_products_va_ += step_a * (last_.voltage_v - tick_start_.voltage_v);
    step_squares_a2_ += step_a * step_a;
  }
  rested_s_ = std::abs(tick.end_current_c) < kRestRateC ? rested_s_ + duration_s : 0;
  soc_pct_ = tick.end_soc_pct;
  discharge_.add(tick, rested_s_);
  charge_.add(tick, rested_s_);
  tick_start_ = last_;
  tick_volt_seconds_ = tick_amp_seconds_ = 0;
}

void SweepRecorder::Tracker::restart(const SweepBin& tick) {
  if (open.width_pct() > widest.width_pct()) {
    widest = open;
    widest_origin_pct = origin_pct;
  }
  open.bins.clear();
  open.rests.clear();
  open.start_soc_pct = tick.end_soc_pct;
  open.start_voltage_v = tick.end_voltage_v;
  open.start_charge_c = std::max({0.0, tick.end_current_c, tick.current_c[3]});
  open.start_discharge_c = -std::min({0.0, tick.end_current_c, tick.current_c[3]});
  if (open.direction * (tick.end_soc_pct - origin_pct) < 0) origin_pct = tick.end_soc_pct;
  sums = {};
}

void SweepRecorder::Tracker::add(const SweepBin& tick, double rested_s) {
  const double gone_pct = open.direction * (tick.end_soc_pct - open.start_soc_pct);
  const double ahead_pct = gone_pct - open.width_pct();
  const bool waiting = open.bins.empty() && rested_s > 0 && gone_pct < kSocStepPct;
  if (gone_pct <= 0 || ahead_pct < -kReversalPct || waiting) return restart(tick);
  if (open.bins.size() == kMostBins) return;
  if (rested_s >= kShortestRestS && ahead_pct > -kSocStepPct) {
    // The mean of about the last half minute of the rest.
    if (open.rests.empty() || std::abs(open.rests.back().soc_pct - tick.soc_pct) > 5 * kSocStepPct) {
      open.rests.push_back({tick.end_soc_pct, tick.end_voltage_v});
    }
    double& voltage_v = open.rests.back().voltage_v;
    voltage_v += (tick.end_voltage_v - voltage_v) * std::min(1.0, tick.duration_s / 15);
  }
  add_means(sums, tick, tick.duration_s);
  sums.duration_s += tick.duration_s;
  sums.count_variance_pct2 += tick.count_variance_pct2;
  if (std::floor(gone_pct / kSocStepPct) <= std::floor(open.width_pct() / kSocStepPct)) return;
  SweepBin bin{.duration_s = sums.duration_s,
               .count_variance_pct2 = sums.count_variance_pct2,
               .end_soc_pct = tick.end_soc_pct,
               .end_voltage_v = tick.end_voltage_v,
               .end_current_c = tick.end_current_c};
  add_means(bin, sums, 1 / sums.duration_s);
  open.bins.push_back(bin);
  sums = {};
}

SocSweep SweepRecorder::sweep(double start_soc_pct) const {
  const auto width_pct = [](const Tracker& t) { return std::max(t.open.width_pct(), t.widest.width_pct()); };
  const Tracker& tracker = width_pct(discharge_) >= 0.8 * width_pct(charge_) ? discharge_ : charge_;
  const bool ended = tracker.widest.width_pct() > tracker.open.width_pct();
  SocSweep sweep = ended ? tracker.widest : tracker.open;
  const double origin_pct = ended ? tracker.widest_origin_pct : tracker.origin_pct;
  const double shift_pct = known(start_soc_pct) ? start_soc_pct : (sweep.direction < 0 ? 100 : 0) - origin_pct;
  sweep.start_soc_pct += shift_pct;
  for (RestVoltage& rest : sweep.rests) rest.soc_pct += shift_pct;
  for (SweepBin& bin : sweep.bins) {
    bin.soc_pct += shift_pct;
    bin.end_soc_pct += shift_pct;
  }
  return sweep;
}

double SweepRecorder::step_resistance_ohm() const {
  return step_products_va_ > 0 ? step_products_va_ / step_squares_a2_ : kUnknown;
}

}  // namespace cellbench
