#include <future>

#include "core/errors.h"
#include "core/json.h"
#include "estimators/learned/float_text.h"
#include "estimators/network/cell_variation.h"
#include "estimators/network/network_method.h"
#include "tests/estimators/network_charges.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

using Changes = std::map<std::string, std::string>;

std::unique_ptr<Model> trained(const CellHistory& life, const Changes& changes, const TrainingProgress& progress = {}) {
  return network_method().train({&life, 1}, settings_with(network_method(), changes), progress);
}

Prediction predicted(const Method& method, const Model& model, const ChargeTrace& trace) {
  const Observation observation = observation_of(method, trace);
  return model.predict({&observation, 1});
}

float pixel(const std::vector<float>& image, size_t row, ImageColumn column) {
  return image.at(row * kImageColumns + column);
}

}  // namespace

TEST_CASE("network: an image spans the window, however the charge ends") {
  ChargeTrace trace = made_up_charge(1);
  CHECK(pixel(charge_image(trace, 1000), 999, kCurrentColumn) == Approx(trace.c_rate.back()));
  CHECK(pixel(charge_image(trace, 1000), 999, kTimeColumn) == 4997.5);

  trace.window_s = 10000;
  const std::vector<float> early = charge_image(trace, 100);
  CHECK(pixel(early, 49, kCurrentColumn) > 0.2);
  CHECK(pixel(early, 50, kCurrentColumn) == 0);
  CHECK(pixel(early, 99, kVoltageColumn) == Approx(4.2));

  CHECK(pixel(charge_image(made_up_charge(0.5, kUnknown), 100), 99, kTimeColumn) == Approx(1920).margin(25));

  std::fill_n(trace.temperature_c.begin(), 100, kUnknown);
  CHECK(pixel(charge_image(trace, 100), 0, kTemperatureColumn) == Approx(28));
}

TEST_CASE("network: a stretched charge is that of a cell of the stretched capacity") {
  const double window_s = GENERATE(5000.0, kUnknown);
  const double factor = GENERATE(0.8, 1.2);
  const Observation original = observation_of(network_method(), made_up_charge(0.8, window_s));
  const Observation expected = observation_of(network_method(), made_up_charge(0.8 * factor, window_s));
  const CellVariation variation{factor, factor};
  std::vector<float> image(original.values.size() - ChargeFacts::kCount);
  variation.apply(std::span(original.values).first(image.size()), ChargeFacts::of(original), image);
  for (size_t i = 10 * kImageColumns; i < image.size(); ++i) {
    // Beyond the original window the temperature is held, while this cell goes on cooling.
    const bool held = i % kImageColumns == kTemperatureColumn && image[i + 1] > factor * window_s;
    const float value = held ? original.values[image.size() - 2] : expected.values[i];
    REQUIRE(image[i] == Approx(value).epsilon(0.005).margin(0.002));
  }
  CHECK(variation.soh(0.8, ChargeFacts::of(original)) == Approx(0.8 * factor));
  CHECK(CellVariation{factor, 1}.soh(0.8, ChargeFacts::of(original)) == Approx(0.16 + 0.64 * factor).margin(0.003));
}

TEST_CASE("network: it learns a cell, and needs no temperature sensor afterwards") {
  const auto model = trained(made_up_life(network_method(), 16, 0.7), {{"epochs", "30"}, {"batch", "4"}});
  for (const double soh : {0.73, 0.85, 0.97}) {
    for (const double temperature_c : {25.0, kUnknown}) {
      const Prediction prediction = predicted(network_method(), *model, made_up_charge(soh, 5000, temperature_c));
      CHECK(prediction.soh == Approx(soh).margin(0.03));
      CHECK(prediction.deviation > 0.01);
      CHECK(prediction.deviation < 0.04);
    }
  }
  CHECK(predicted(network_method(), *model, made_up_charge(0.1)).deviation > 0.05);
}

TEST_CASE("network: the small ablations learn from the time at constant current") {
  const std::string architecture = GENERATE("bpnn", "wnn", "lstm", "wlstm");
  CAPTURE(architecture);
  const auto model = trained(made_up_life(network_method(), 40, 0.7), {{"architecture", architecture}});
  for (const double soh : {0.75, 0.95}) {
    CHECK(predicted(network_method(), *model, made_up_charge(soh)).soh == Approx(soh).margin(0.01));
  }
}

TEST_CASE("network: a seed gives one model, on any thread") {
  const CellHistory life = made_up_life(network_method(), 3, 0.8);
  const auto saved = [&](const char* seed) { return trained(life, {{"epochs", "2"}, {"seed", seed}})->save(); };
  auto beside = std::async(std::launch::async, saved, "5");
  const Json here = saved("5");
  CHECK(bool{here == beside.get()});
  CHECK(bool{here.at("weights") != saved("6").at("weights")});
}

TEST_CASE("network: a sequence remembers earlier charges, and survives saving") {
  CellHistory life = made_up_life(network_method(), 5, 0.8);
  life.labels[1] = {};
  const Changes changes{{"epochs", "1"}, {"sequence", "3"}};
  const auto model = trained(life, changes);
  REQUIRE(model->memory() == 3);
  CHECK(model->summary().at("examples") == 4);
  const auto recent = std::span(life.observations).last(3);
  CHECK(model->predict(recent).soh != model->predict(recent.last(1)).soh);

  const auto loaded =
      network_method().load(Json::parse(model->save().dump()), settings_with(network_method(), changes));
  CHECK(loaded->predict(recent).soh == model->predict(recent).soh);
  CHECK(loaded->predict(recent).deviation == model->predict(recent).deviation);
}

TEST_CASE("network: training reports within a large batch, and can be cancelled") {
  struct Cancelled {};
  std::vector<double> fractions;
  const auto progress = [&](double fraction, const std::string& /*status*/) {
    fractions.push_back(fraction);
    if (fractions.size() == 2) throw Cancelled{};
  };
  CHECK_THROWS_AS(trained(made_up_life(network_method(), 64, 0.8), {{"epochs", "1"}, {"batch", "64"}}, progress),
                  Cancelled);
  CHECK(fractions == std::vector{0.0, 0.25});
}

TEST_CASE("network: a damaged model is refused") {
  const Changes changes{{"architecture", "wnn"}, {"epochs", "1"}};
  const MethodSettings settings = settings_with(network_method(), changes);
  const Json good = trained(made_up_life(network_method(), 4, 0.8), changes)->save();
  REQUIRE_NOTHROW(network_method().load(good, settings));
  CHECK_THROWS_AS(network_method().load(good, settings_with(network_method(), {})), InputError);

  const Json leaves = good.flatten();
  for (const auto& leaf : leaves.items()) {
    for (const Json& wrong : {Json(), Json("x"), Json::array({1, 2}), Json(kUnknown)}) {
      CAPTURE(leaf.key(), wrong.dump());
      Json damaged = good;
      damaged[Json::json_pointer(leaf.key())] = wrong;
      CHECK_THROWS(network_method().load(damaged, settings));
    }
  }
  for (const float wrong : {std::nanf(""), HUGE_VALF, -1e30F}) {
    std::vector<float> weights = floats_from_text(good.at("weights"));
    weights.back() = wrong;
    Json damaged = good;
    damaged["weights"] = floats_to_text(weights);
    CHECK_THROWS_AS(network_method().load(damaged, settings), InputError);
  }
  CHECK_THROWS_AS(network_method().load(Json::array(), settings), InputError);
}

TEST_CASE("network: from three checkpoints, the frozen form follows a cell that fades on") {
  const Method& light = network_method().light();
  // The second window ends at constant current.
  const double window_s = GENERATE(5000.0, 2500.0, kUnknown);
  CAPTURE(window_s);
  const CellHistory life = made_up_life(light, 3, 0.94, window_s);
  CHECK(life.observations[0].values.size() < 100);
  const auto model = light.load(light.train({&life, 1}, settings_with(light, {}), {})->save(), {});
  CHECK(predicted(light, *model, made_up_charge(0.85, window_s, kUnknown)).soh == Approx(0.85).margin(0.015));
}

TEST_CASE("network: the frozen form trusts measured labels over interpolated ones") {
  const Method& light = network_method().light();
  CellHistory life = made_up_life(light, 41, 0.9);
  for (size_t i = 0; i < life.labels.size(); ++i) {
    if (i % 20 != 0) life.labels[i] = {life.labels[i].soh + 0.02, false};
  }
  const auto model = light.train({&life, 1}, settings_with(light, {}), {});
  CHECK(model->predict({&life.observations[20], 1}).soh == Approx(0.95).margin(0.01));
}
