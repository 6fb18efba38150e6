#include "core/json.h"
#include "core/random.h"
#include "estimators/dwt/soh_formula.h"
#include "estimators/dwt/temperature.h"
#include "estimators/scoring/scoring.h"
#include "estimators/signal/statistics.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

/// A cell behind a resistance under a square-ish load, at 1 Hz.
std::vector<Sample> drive(double start_s, double resistance_ohm, double period_s = 1) {
  Random random{1};
  std::vector<Sample> samples;
  double current_a = -1;
  for (int k = 0; k < 600; ++k) {
    if (k % 7 == 0) current_a = -random.uniform(0.5, 3);
    samples.push_back({start_s + k * period_s, 3.7 + current_a * resistance_ohm, current_a});
  }
  return samples;
}

Estimate play(Estimator& estimator, const StepContext& step, const std::vector<Sample>& samples, bool whole = true) {
  Estimates out;
  estimator.begin_step(step, out);
  estimator.observe(samples, out);
  estimator.end_step(whole, out);
  estimator.flush(out);
  REQUIRE(out.size() == 1);
  return out[0];
}

}  // namespace

TEST_CASE("Table 1 of Pelosi et al. gives the known errors") {
  // Cycle, capacity in mAh, A, and D1 to D4.
  const std::vector<std::tuple<double, double, WaveletEnergies>> table = {
      {0, 3144, {213.4, {.016, .012, .008, .004}}},   {30, 3116, {211.9, {.018, .013, .009, .004}}},
      {60, 3037, {209.1, {.024, .018, .012, .006}}},  {90, 3027, {206.5, {.033, .025, .017, .008}}},
      {120, 2852, {204.3, {.039, .029, .019, .010}}}, {150, 2803, {206.6, {.032, .024, .016, .008}}},
      {180, 2625, {206.3, {.036, .027, .018, .009}}}, {210, 2602, {206.3, {.035, .026, .017, .009}}},
      {240, 2460, {207.7, {.032, .024, .016, .008}}}};
  const WaveletEnergies& fresh = std::get<2>(table[0]);
  std::vector<double> cycles;
  std::vector<double> measured;
  std::vector<double> predicted;
  for (const auto& [cycle, capacity_mah, energies] : table) {
    cycles.push_back(cycle);
    measured.push_back(100 * capacity_mah / 3144);
    predicted.push_back(100 *
                        dwt_relative_capacity(fresh, energies, dwt_wear(fresh, energies, cycle), kPaperFadeFactor));
  }
  const ErrorSummary method = summarise_errors(predicted, measured);
  CHECK(method.mae == Approx(0.922).margin(5e-4));
  CHECK(method.max == Approx(3.300).margin(5e-4));
  CHECK(method.rmse == Approx(1.413).margin(5e-4));

  for (size_t i = 0; i < cycles.size(); ++i) predicted[i] = line_at(cycles, measured, cycles[i]);
  const ErrorSummary line = summarise_errors(predicted, measured);
  CHECK(line.mae == Approx(1.066).margin(5e-4));
  CHECK(line.max == Approx(2.750).margin(5e-4));
  CHECK(line.rmse == Approx(1.388).margin(5e-4));
}

TEST_CASE("the fade factor is fitted from past checkpoints") {
  const auto fitted = make_estimator("dwt", {.rated_ah = 3});
  const auto energies_of = [](const std::vector<Sample>& samples) {
    WaveletTransform transform;
    for (const Sample& sample : samples) transform.push(sample.voltage_v);
    return transform.energies();
  };
  const WaveletEnergies fresh = energies_of(drive(0, 0.05));
  for (int cycle = 0; cycle <= 400; cycle += 100) {
    const std::vector<Sample> samples = drive(cycle * 1e4, 0.05 + cycle * 3e-5);
    const WaveletEnergies now = energies_of(samples);
    const double truth_ah = 3 * dwt_relative_capacity(fresh, now, dwt_wear(fresh, now, cycle), 0.03);
    const Estimate estimate = play(*fitted, {cycle, "us06"}, samples);
    if (cycle == 0) CHECK_THAT(estimate.note, Says("no capacity has been measured"));
    if (cycle == 100) CHECK(estimate.capacity_ah < truth_ah - 0.05);
    if (cycle >= 200) CHECK(estimate.capacity_ah == Approx(truth_ah).epsilon(1e-9));
    CHECK(known(estimate.uncertainty_ah) == (cycle >= 300));
    fitted->learn(cycle, truth_ah);
  }
}

TEST_CASE("only like is compared with like") {
  const auto estimator = make_estimator("dwt", {.rated_ah = 3});
  estimator->learn(0, 3);
  play(*estimator, {0, "us06", 20}, drive(0, 0.05));
  // In the cold the resistance is higher, and the cell no less healthy.
  CHECK(play(*estimator, {0, "us06", 0}, drive(1e4, 0.07)).capacity_ah == Approx(3));
  CHECK_THAT(play(*estimator, {1, "us06", 20}, drive(2e4, 0.05, 10)).note, Says("well under 1 Hz"));
  CHECK_THAT(play(*estimator, {1, "us06", 20}, drive(3e4, 0.05), false).note, Says("cut short"));
}

TEST_CASE("the temperature table is interpolated in the logarithm, and not carried far") {
  const DwtTemperatureTable paper = paper_dwt_temperature();
  const WaveletEnergies ones{1, {1, 1, 1, 1}};
  CHECK(at_temperature(paper, ones, 20, 0).value().details[3] == Approx(2.55));
  CHECK(at_temperature(paper, ones, 0, 30).value().approximation == Approx(1.01 / 0.97));
  CHECK(at_temperature(paper, ones, 20, 10).value().details[0] == Approx(std::sqrt(2.55)));
  CHECK(at_temperature(paper, ones, 30, 35).value().details[0] == Approx(std::sqrt(0.68)));
  CHECK_FALSE(at_temperature(paper, ones, 36, 20));
  CHECK_FALSE(at_temperature(paper, ones, 20, -6));
  CHECK_FALSE(at_temperature({}, ones, 20, 20));
}

TEST_CASE("a fitted temperature table undoes the cold, unless the fresh cell was seen in it") {
  const auto window = [](double chamber_c, double resistance_ohm) {
    LoadWindows windows;
    windows.begin_step({0, "us06", chamber_c});
    windows.observe(drive(0, resistance_ohm));
    return windows.end_step(true).at(0);
  };
  const DwtTemperatureTable table = fit_dwt_temperature(std::vector{window(20, 0.05), window(0, 0.1)}).table;
  CHECK(table.at(0).detail_pct.at(2) == Approx(300));
  const auto aged = [&](double chamber_c, double resistance_ohm, bool fresh_in_the_cold = false) {
    const auto estimator = make_estimator("dwt", {.rated_ah = 3, .dwt_temperature = table});
    estimator->learn(0, 3);
    play(*estimator, {0, "us06", 20}, drive(0, 0.05));
    if (fresh_in_the_cold) play(*estimator, {1, "us06", 0}, drive(1e4, 0.1));
    return play(*estimator, {100, "us06", chamber_c}, drive(1e5, resistance_ohm));
  };
  CHECK(aged(0, 0.1).capacity_ah == Approx(aged(20, 0.05).capacity_ah));
  CHECK_THAT(aged(0, 0.1).note, Says("corrected from 0 °C to 20 °C by the cell type's table"));
  CHECK_THAT(aged(0, 0.1, true).note, !Says("corrected"));
  CHECK_THAT(aged(45, 0.03).note, Says("no temperature correction reaches"));
}

TEST_CASE("a temperature correction adds to the uncertainty") {
  const auto estimator = make_estimator("dwt", {.rated_ah = 3});
  for (int cycle = 0; cycle <= 30; cycle += 10) {
    play(*estimator, {cycle, "us06", 20}, drive(cycle * 1e4, 0.05));
    estimator->learn(cycle, 3);
  }
  const Estimate mild = play(*estimator, {40, "us06", 20}, drive(4e5, 0.05));
  const Estimate cold = play(*estimator, {41, "us06", 0}, drive(5e5, 0.08));
  CHECK_THAT(cold.note, Says("by the paper's table"));
  CHECK(cold.uncertainty_ah > mild.uncertainty_ah);
}

TEST_CASE("windows are found without being announced, however the stream is cut, saved and restored") {
  std::vector<Sample> samples = drive(0, 0.05);
  for (int k = 0; k < 300; ++k) samples.push_back({600.0 + k, 3.75, 0});
  for (int k = 0; k < 300; ++k) samples.push_back({900.0 + k, 3.6 - k * 1e-4, -1});
  for (const Sample& sample : drive(2000, 0.06)) samples.push_back(sample);
  const auto run = [&](size_t piece) {
    Estimates out;
    auto estimator = make_estimator("dwt", {.rated_ah = 3});
    estimator->learn(0, 3);
    estimator->begin_step({.cycle = 5}, out);
    for (size_t at = 0; at < samples.size(); at += piece) {
      estimator->observe(std::span(samples).subspan(at, std::min(piece, samples.size() - at)), out);
      const std::string saved = to_text(estimator->save());
      estimator = make_estimator("dwt", {.rated_ah = 3});
      estimator->restore(Json::parse(saved));
    }
    estimator->flush(out);
    return out;
  };
  const Estimates whole = run(samples.size());
  REQUIRE(whole.size() == 2);
  CHECK(whole[0].time_s == 599);
  CHECK(run(37).at(1).details == whole[1].details);
  CHECK(run(37).at(0).capacity_ah == whole[0].capacity_ah);
}

TEST_CASE("a checkpoint judges only the last estimate made since the one before it, and before it began") {
  const auto checkpoint = [](int64_t cycle, double capacity_ah, const std::string& flag = {}) {
    return CheckpointRecord{
        .cycle = cycle, .start_s = static_cast<double>(cycle), .capacity_ah = capacity_ah, .flag = flag};
  };
  const Validation result = validate(
      {checkpoint(0, 3), checkpoint(10, 2.9), checkpoint(15, 1, "gap"), checkpoint(20, 2.7), checkpoint(30, 2.5)},
      {{"e", 5, 5, 9.9}, {"e", 9, 9, 2.8}, {"e", 10.5, 10, 2.9}, {"e", 19}, {"e", 31, 31, 2.5}});
  REQUIRE(result.judgements.size() == 4);
  CHECK(result.judgements[2].extrapolated_ah == Approx(2.8));
  CHECK(result.judgements[3].estimated_ah.empty());
  const Score& score = result.scores.at(0);
  CHECK(score.error_ah.count == 2);
  CHECK(score.error_ah.mae == Approx(0.15));
  CHECK(score.error_ah.max == Approx(0.2));
  CHECK(score.error_ah.rmse == Approx(std::sqrt(0.025)));
  CHECK(score.error_ah.mape_pct == Approx(50 * (0.1 / 2.9 + 0.2 / 2.7)));
  CHECK(score.hold_ah.count == 2);
  CHECK(score.extrapolated_ah.mae == Approx(0.1));
  CHECK(result.hold_ah.count == 3);
}
