#include "estimators/fusion/fusion.h"

#include "core/json.h"
#include "core/random.h"
#include "estimators/fusion/remaining_life.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

/// With a ripple that no trend foresees.
double true_ah(int cycle) { return 2 - 0.002 * cycle + 0.02 * std::sin(cycle / 7.0); }

Estimate said(const char* name, int cycle, double capacity_ah) {
  return {name, 100.0 * cycle, cycle, capacity_ah, 0.02};
}

}  // namespace

TEST_CASE("fusion takes off a bias, follows the better record, and keeps its interval honest") {
  Random random{3};
  Fusion fusion(2);
  double squares = 0;
  int covered = 0;
  Estimate fused;
  for (int cycle = 0; cycle < 300; ++cycle) {
    fusion.take(said("noisy", cycle, true_ah(cycle) + 0.04 * random.normal()));
    fused = fusion.take(said("biased", cycle, true_ah(cycle) + 0.1 + 0.003 * random.normal())).value();
    if (cycle % 20 == 0) fusion.learn(cycle, true_ah(cycle));
    if (cycle < 100) continue;
    squares += std::pow(fused.capacity_ah - true_ah(cycle), 2) / 200;
    covered += std::abs(fused.capacity_ah - true_ah(cycle)) < 1.645 * fused.uncertainty_ah ? 1 : 0;
    CHECK(fusion.disagreement().amount_ah < 0.06);
    Fusion restored(2);
    restored.restore(Json::parse(fusion.save().dump()));
    REQUIRE(restored.save().dump() == fusion.save().dump());
  }
  CHECK(std::sqrt(squares) < 0.006);
  CHECK(covered >= 160);
  CHECK(fused.uncertainty_ah < 0.012);
  CHECK(Json::parse(fused.details)["weights"]["biased"] > 0.8);
  CHECK(!fusion.take({.estimator = "silent", .note = "no model"}));
}

TEST_CASE("a proven estimator that leaves the others is a disagreement, until a checkpoint settles it") {
  Fusion fusion(2);
  for (int cycle = 0; cycle <= 95; ++cycle) {
    const double capacity_ah = 2 - 0.001 * cycle;
    fusion.take(said("steady", cycle, capacity_ah));
    fusion.take(said("alarmed", cycle, capacity_ah - (cycle > 85 ? 0.1 : 0)));
    if (cycle == 85) CHECK(fusion.disagreement().amount_ah == 0);
    if (cycle % 20 == 0) fusion.learn(cycle, capacity_ah);
  }
  CHECK(fusion.disagreement().amount_ah == Approx(0.1).margin(0.005));
  CHECK(fusion.disagreement().low == "alarmed");
  fusion.learn(95, 1.905);
  CHECK(fusion.disagreement().amount_ah == 0);
}

TEST_CASE("remaining life") {
  const auto history = [](double power) {
    std::vector<FadePoint> points;
    for (int cycle = 0; cycle <= 500; cycle += 50)
      points.push_back({1.0 * cycle, 2 - 0.4 * std::pow(cycle / 1e3, power)});
    return points;
  };
  CHECK(remaining_life(history(1), 1.6).value == Approx(500));
  for (const double power : {0.6, 1.0, 1.6}) {
    const RemainingLife life = remaining_life(history(power), 1.6);
    CHECK(life.low < 500);
    CHECK(life.high > 500);
  }
  const RemainingLife near = remaining_life(history(1), 1.78);
  CHECK(near.low > 25);
  CHECK(near.high < 100);
  CHECK(remaining_life(history(1), 1.9).value == 0);
  CHECK(remaining_life(std::vector<FadePoint>{{0, 2}, {10, 2.01}, {20, 2.02}}, 1.6).note == "no fade shows yet");
  CHECK(!remaining_life(std::vector<FadePoint>{{0, 2}, {10, 1.9}}, 1.6).note.empty());
}

}  // namespace cellbench
