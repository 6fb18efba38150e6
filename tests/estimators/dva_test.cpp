#include "estimators/dva/dva.h"

#include <functional>

#include "core/errors.h"
#include "core/json.h"
#include "core/random.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

constexpr double kCapacityAh = 2;
constexpr double kPeakPct = 65;

/// Like LFP: two knees, a slope below 35 %, and a step of 36 mV between two plateaus.
double lfp_v(double soc_pct) {
  return 3.29 + 2e-4 * soc_pct + 0.018 * std::tanh((soc_pct - kPeakPct) / 3) + 0.04 * std::tanh((soc_pct - 22) / 9) -
         0.8 * std::exp(-soc_pct / 2.5) + 0.2 * std::exp((soc_pct - 100) / 0.8);
}

using Load = std::function<double(double time_s)>;

Load steady(double rate_c) {
  return [=](double) { return rate_c; };
}

/// A discharge that changes each second, with regeneration, and a hard stretch every half hour.
Load drive(double mean_c) {
  return [=](double time_s) {
    Random random{static_cast<uint64_t>(time_s)};
    return -mean_c * ((std::fmod(time_s, 1800) > 1500 ? 2.5 : 0.7) + 1.5 * random.normal() + std::sin(time_s / 13));
  };
}

struct Cell {
  std::function<double(double)> ocv_v = lfp_v;
  double capacity_ah = kCapacityAh;
  double soc_pct = 100;
  double period_s = 1;
  double noise_v = 2e-4;
  std::vector<Sample> samples;
  double fast_a = 0;
  double slow_a = 0;
  Random random{7};

  void step(double current_a) {
    soc_pct += current_a * period_s / 36 / capacity_ah;
    fast_a += (current_a - fast_a) * -std::expm1(-period_s / 18);
    slow_a += (current_a - slow_a) * -std::expm1(-period_s / 170);
    samples.push_back(
        {period_s * static_cast<double>(samples.size()),
         ocv_v(soc_pct + 0.5 * slow_a) + 0.02 * current_a + 0.01 * fast_a + 0.015 * slow_a + noise_v * random.normal(),
         current_a});
  }

  Cell& rest(double duration_s) {
    for (int k = 0; k * period_s < duration_s; ++k) step(0);
    return *this;
  }

  Cell& run(const Load& load, double until_pct) {
    const double direction = until_pct - soc_pct;
    while (direction * (until_pct - soc_pct) > 0)
      step(kCapacityAh * load(period_s * static_cast<double>(samples.size())));
    return *this;
  }

  DvaStream stream(const DvaSettings& settings = {kCapacityAh}) const {
    DvaStream fed(settings);
    fed.push(samples);
    return fed;
  }
};

const OcvReference& slow_reference() {
  static const OcvReference reference =
      OcvReference::from_sweep(Cell{.period_s = 10}.run(steady(-0.03), 0.1).stream().sweep());
  return reference;
}

TEST_CASE("DVA finds the peak of a slow discharge and of a slow charge") {
  const double rate_c = GENERATE(-0.05, 0.05);
  const DvaResult result = Cell{.soc_pct = rate_c < 0 ? 100.0 : 0.0, .period_s = 10}
                               .run(steady(rate_c), 50 + 980 * rate_c)
                               .stream()
                               .result(nullptr);
  REQUIRE(result.reliable);
  CHECK(result.method == "circuit_corrected");
  CHECK(result.peak_soc_pct == Approx(kPeakPct).margin(0.3));
  CHECK(result.bin_averaged_peak_soc_pct == Approx(kPeakPct).margin(0.5));
  CHECK(result.signal_filtered_peak_soc_pct == Approx(kPeakPct).margin(1));
  CHECK(!known(result.soc_correction_pct));

  const auto nearest = [](const DvaCurve& curve, double x) {
    return curve.y.at(static_cast<size_t>(std::ranges::lower_bound(curve.x, x) - curve.x.begin()));
  };
  const double slope_v_per_ah = (2e-4 + 0.018 / 3) * 100 / kCapacityAh;
  CHECK(nearest(result.curves.dv_dq, kPeakPct / 100 * kCapacityAh) == Approx(slope_v_per_ah).epsilon(0.1));
  CHECK(nearest(result.curves.dq_dv, lfp_v(kPeakPct) + 0.09 * rate_c) == Approx(1 / slope_v_per_ah).epsilon(0.1));
}

TEST_CASE("DVA sees through a gentle drive, and takes R0 from its steps") {
  const DvaResult result = Cell{}.run(drive(0.1), 10).stream().result(nullptr);
  REQUIRE(result.reliable);
  CHECK(result.peak_soc_pct == Approx(kPeakPct).margin(1));
  CHECK(result.r0_ohm == Approx(0.02).epsilon(0.05));
  CHECK(result.curves.dv_dq.x.empty());
}

TEST_CASE("DVA does not depend on how the samples are chunked, or on useless ones") {
  const Cell cell = Cell{.period_s = 0.25}.run(drive(0.2), 30);
  DvaStream stream({kCapacityAh});
  Random random{3};
  for (std::span<const Sample> left = cell.samples; !left.empty();) {
    const size_t count = std::min<size_t>(left.size(), 1 + random.next() % 40);
    stream.push(left.first(count));
    stream.push(std::array{Sample{.time_s = left[0].time_s + 100}, Sample{-1, 3, 1}});
    left = left.subspan(count);
  }
  CHECK(dva_json(stream.result(&slow_reference())) == dva_json(cell.stream().result(&slow_reference())));
}

TEST_CASE("DVA keeps a bounded record") {
  DvaStream stream({kCapacityAh});
  for (int second = 0; second < 100'000; ++second) stream.push(std::array{Sample{1.0 * second, 3.3, -kCapacityAh}});
  CHECK(stream.sweep().bins.size() == 2000);
  CHECK(!stream.result(&slow_reference()).reliable);
}

TEST_CASE("DVA of a string of cells is that of one cell") {
  Cell cell = Cell{}.run(drive(0.15), 20);
  const DvaResult one = cell.stream().result(&slow_reference());
  for (Sample& sample : cell.samples) sample.voltage_v *= 4;
  const DvaResult four = cell.stream({.capacity_ah = kCapacityAh, .series_count = 4}).result(&slow_reference());
  CHECK(four.peak_soc_pct == Approx(one.peak_soc_pct));
  CHECK(four.capacity_ah == Approx(one.capacity_ah));
  CHECK(four.r0_ohm == Approx(4 * one.r0_ohm));
}

TEST_CASE("DVA picks the discharge out of a whole cycle") {
  Cell cell{.soc_pct = 40, .period_s = 10};
  cell.run(steady(0.5), 100).rest(3600).run(steady(-0.1), 3).rest(600).run(steady(0.1), 100);
  const DvaResult result = cell.stream().result(nullptr);
  CHECK(result.from_soc_pct == Approx(100).margin(0.2));
  CHECK(result.to_soc_pct == Approx(3).margin(0.4));
  CHECK(result.peak_soc_pct == Approx(kPeakPct).margin(0.5));
}

TEST_CASE("A reliable peak re-anchors a wrong count") {
  const DvaResult result = Cell{.soc_pct = 88}.run(drive(0.1), 20).stream({kCapacityAh, 95}).result(&slow_reference());
  CHECK(result.soc_correction_pct == Approx(-7).margin(1));
}

TEST_CASE("Under a hard load only the reference gives a peak, and it gives the capacity") {
  const double health = GENERATE(1.0, 0.87);
  const DvaStream stream = Cell{.capacity_ah = health * kCapacityAh}.rest(10).run(drive(0.6), 4).stream();
  const DvaResult alone = stream.result(nullptr);
  CHECK(!alone.reliable);
  CHECK_THAT(alone.reason, Says("sustained load"));
  CHECK(!dva_json(alone).contains("peak_soc_pct"));

  const DvaResult fitted = stream.result(&slow_reference());
  REQUIRE(fitted.method == "reference_fit");
  CHECK(fitted.peak_soc_pct == Approx(100 - (100 - kPeakPct) * health).margin(1));
  CHECK(fitted.capacity_ah == Approx(health * kCapacityAh).epsilon(0.02));
  CHECK(std::abs(fitted.capacity_ah - health * kCapacityAh) <= fitted.capacity_uncertainty_ah);
}

TEST_CASE("DVA is never confidently wrong") {
  Random random{11};
  int reliable = 0;
  for (int trial = 0; trial < 40; ++trial) {
    const double health = random.uniform(0.85, 1);
    const double start_pct = trial % 2 == 0 ? 100 : random.uniform(55, 100);
    Cell cell{.capacity_ah = health * kCapacityAh, .soc_pct = start_pct, .noise_v = random.uniform(0, 0.004)};
    const double rate_c = 0.1 * std::pow(15, random.uniform());
    const DvaStream stream = cell.run(drive(rate_c), random.uniform(3, 50)).stream({kCapacityAh, start_pct});
    for (const DvaResult& result : {stream.result(nullptr), stream.result(&slow_reference())}) {
      if (!result.reliable) continue;
      ++reliable;
      INFO("trial " << trial << ": " << result.reason);
      CHECK(result.peak_soc_pct == Approx(start_pct - (start_pct - kPeakPct) * health).margin(4));
    }
  }
  CHECK(reliable >= 20);
}

TEST_CASE("DVA says why it has no peak") {
  const auto reason = [](const Cell& cell, const OcvReference* reference = nullptr) {
    const DvaResult result = cell.stream().result(reference);
    CHECK(!result.reliable);
    CHECK(!known(result.peak_soc_pct));
    return result.reason;
  };
  const auto slow = [](const std::function<double(double)>& ocv_v) {
    return Cell{.ocv_v = ocv_v, .period_s = 10}.run(steady(-0.1), 5);
  };
  CHECK_THAT(reason(Cell{}, &slow_reference()), Says("covers less than"));
  CHECK_THAT(reason(Cell{}.run(steady(-0.2), 75)), Says("covers less than"));
  CHECK_THAT(reason(slow([](double soc_pct) { return 3.3 + 0.008 * soc_pct; })), Says("no clear peak"));
  CHECK_THAT(reason(slow([](double soc_pct) { return lfp_v(soc_pct) + lfp_v(soc_pct + 15); })), Says("rival peaks"));
  CHECK_THAT(reason(Cell{.period_s = 690}.run(steady(-0.2), 5)), Says("too far apart"));
  CHECK_THAT(reason(Cell{.soc_pct = 0}.run(steady(1), 99), &slow_reference()), Says("runs the other way"));

  Cell gap = Cell{}.run(drive(0.1), 10);
  gap.samples.erase(gap.samples.begin() + 1700, gap.samples.begin() + 3300);
  CHECK_THAT(reason(gap), Says("counted SOC uncertain"));
}

TEST_CASE("A reference comes from rest voltages, given or found in a run") {
  Cell cell{.period_s = 5};
  std::vector<RestVoltage> rests;
  cell.rest(60);
  for (int soc_pct = 90; soc_pct > 0; soc_pct -= 10) {
    cell.run(steady(-0.5), soc_pct).rest(1800);
    rests.push_back({1.0 * soc_pct, 2 * lfp_v(soc_pct)});
  }
  const OcvReference found = OcvReference::from_sweep(cell.stream().sweep());
  CHECK(found.voltage_v.last_soc_pct() == Approx(100).margin(0.1));
  for (const OcvReference& reference : {found, OcvReference::from_rests(rests, 2)}) {
    CHECK(reference.peak_soc_pct == Approx(kPeakPct).margin(0.5));
    CHECK(reference.spacing_pct == Approx(10).margin(0.2));
    CHECK(reference.voltage_v.at(50) == Approx(lfp_v(50)).margin(5e-4));
  }
}

TEST_CASE("DVA refuses bad settings and references") {
  CHECK_THROWS_WITH(DvaStream({}), Says("capacity_ah"));
  CHECK_THROWS_WITH(DvaStream({.capacity_ah = 2, .r0_ohm = -1}), Says("r0_ohm"));
  CHECK_THROWS_WITH(DvaStream({.capacity_ah = 2, .series_count = 0}), Says("series_count"));
  CHECK_THROWS_AS(OcvReference::from_rests({{10, 3}, {10, 3}, {50, 3.2}, {70, 3.3}, {90, 3.4}}), InputError);
  CHECK_THROWS_WITH(OcvReference::from_sweep(Cell{}.run(steady(-1), 5).stream().sweep(), "fast.csv"),
                    Says("fast.csv") && Says("neither a slow curve"));
  CHECK_THROWS_WITH(OcvReference::from_sweep(Cell{}.run(steady(-0.2), 80).stream().sweep()), Says("covers 20 points"));
}

}  // namespace
}  // namespace cellbench
