#include "core/json.h"
#include "estimators/charge/charge_features.h"
#include "estimators/learned/learned_estimator.h"
#include "estimators/learned/methods.h"
#include "estimators/learned/model_file.h"
#include "tests/estimators/toy_charge.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

const EstimatorSetup kSetup{.rated_ah = 2};
const Method& method() { return *find_method("charge-curve"); }

MethodSettings settings(const std::string& text = "{}") {
  const Node given = parse_document(text, "settings");
  return MethodSettings(method().settings(), &given);
}

Observations observed(const std::vector<Sample>& samples, const std::string& given = "{}", bool whole = true) {
  const auto observer = method().make_observer(settings(given), kSetup);
  Observations out;
  observer->begin_step({}, out);
  observer->observe(samples, out);
  observer->end_step(whole, out);
  observer->flush(out);
  return out;
}

TrainedModel toy_model() {
  std::vector<ObservedCell> cells(2);
  for (int cycle = 0; cycle < 80; ++cycle) {
    const double soh = 1 - 0.003 * cycle;
    ObservedCell& cell = cells[cycle % 2];
    cell.observations.push_back(observed(toy_charge(2e4 * cycle, soh)).at(0));
    cell.measurements.push_back({cycle, 2e4 * cycle + 1e4, soh});
  }
  return {method(), {"charge-curve", "toy", 2, 1, settings()}, cells, [](double, const std::string&) {}};
}

}  // namespace

TEST_CASE("a charge's features are what a pencil gives") {
  const std::vector<float> f = observed(toy_charge(100, 1)).at(0).values;
  // 4.2 V comes at an open-circuit 4.05 V, which is 75 % full; the taper's time constant is 0.1 Ω × 7200 C / 0.6 V.
  CHECK(f[ChargeFeature::c_rate] == Approx(0.75).epsilon(0.001));
  CHECK(f[ChargeFeature::constant_current_charge] == Approx(0.75).margin(0.01));
  CHECK(f[ChargeFeature::charge] == Approx(1 - 0.25 * std::exp(-1400.0 / 1200)).margin(0.003));
  CHECK(f[ChargeFeature::charge] + f[ChargeFeature::tail_charge] == Approx(1).margin(0.003));
  CHECK(f[ChargeFeature::charge_in_top_100_mv] == Approx(0.1 / 0.6).margin(0.01));
}

TEST_CASE("nothing beyond the window reaches an observation") {
  const auto [given, kept] =
      GENERATE(std::pair{"{}", 1000}, std::pair{R"({"window_s": 2000})", 400}, std::pair{R"({"window": "cc"})", 740});
  std::vector<Sample> samples = toy_charge(0, 1);
  const Observation whole = observed(samples, given).at(0);
  samples.resize(kept);
  const Observation cut = observed(samples, given).at(0);
  CHECK(Json(whole.values).dump() == Json(cut.values).dump());
  CHECK(whole.time_s == cut.time_s);
}

TEST_CASE("a broken charge is named, and a pulse is no charge") {
  std::vector<Sample> samples = toy_charge(0, 1);
  CHECK(observed({samples.begin(), samples.begin() + 15}).empty());
  CHECK_THAT(observed({samples.begin(), samples.begin() + 300}, "{}", false).at(0).flaw, Says("cut short"));
  SECTION("a gap") {
    samples.erase(samples.begin() + 200, samples.begin() + 260);
    CHECK_THAT(observed(samples).at(0).flaw, Says("missing"));
  }
  SECTION("a long rest") {
    for (size_t i = 200; i < 400; ++i) samples[i].current_a = 0;
    CHECK_THAT(observed(samples).at(0).flaw, Says("interrupted"));
  }
}

TEST_CASE("charge-curve reads whole and part-full charges, and flags strange ones") {
  const TrainedModel model = model_from_text(model_to_text(toy_model()), "m");
  const auto predict = [&](const std::vector<Sample>& samples) { return model.predict(observed(samples)); };
  const CheckedPrediction whole = predict(toy_charge(0, 0.881));
  CHECK(whole.soh == Approx(0.881).margin(0.002));
  CHECK(whole.note.empty());

  const CheckedPrediction part = predict(toy_charge(0, 0.881, 0.3));
  CHECK(part.soh == Approx(0.881).margin(0.01));
  CHECK_THAT(part.note, Says("part full"));

  std::vector<Sample> stopped = toy_charge(0, 0.881);
  stopped.resize(800);
  CHECK_THAT(predict(stopped).note, Says("ended early"));
  CHECK(predict(stopped).soh == Approx(0.881).margin(0.01));

  const CheckedPrediction worn = predict(toy_charge(0, 0.6));
  CHECK(worn.out_of_range);
  CHECK_THAT(worn.note, Says("charge_pct"));
  CHECK(worn.deviation > whole.deviation);

  const CheckedPrediction fast = predict(toy_charge(0, 0.9, 0, 3));
  CHECK(!known(fast.soh));
  CHECK_THAT(fast.note, Says("1.50C"));
}

TEST_CASE("a model file that is damaged, foreign or too new is refused") {
  const std::string text = model_to_text(toy_model());
  const auto refusal = [&](const char* pointer, const Json& value) -> std::string {
    Json file = Json::parse(text);
    file[Json::json_pointer(pointer)] = value;
    try {
      model_from_text(file.dump(), "m.json");
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  };
  CHECK(refusal("/cell", "renamed") == "accepted");
  CHECK_THAT(refusal("/format", 2), Says("m.json") && Says("format 1"));
  CHECK_THAT(refusal("/weights/rates/0/c_rate", 0.7), Says("checksum"));
  CHECK_THAT(refusal("/settings/window_s", "4000"), Says("checksum"));
  CHECK_THAT(refusal("/rated_ah", 2.2), Says("checksum"));
  CHECK_THAT(refusal("/estimator", "charge-curv"), Says("charge-curve"));
  CHECK_THAT(refusal("/settings/window_s", "-1"), Says("window_s"));
  CHECK_THAT(refusal("/rated_ah", "two"), Says("damaged"));
  CHECK_THROWS_WITH(model_from_text(text.substr(0, text.size() / 2), "m"), Says("cut off"));
  CHECK_THROWS_WITH(model_from_text(std::string(100000, '['), "m"), Says("not a model"));
}

TEST_CASE("labels lie between sound checkpoints, and never past the last") {
  ObservedCell cell;
  for (int cycle = 1; cycle <= 8; ++cycle) cell.observations.push_back({cycle, 10.0 * cycle});
  cell.observations[2].flaw = "broken";
  cell.measurements = {{2, 25, 1.0}, {5, 55, kUnknown}, {7, 75, 0.9}};
  const CellHistory history = label_history(cell);
  Json labels;
  for (const HealthLabel& label : history.labels) labels.push_back({std::round(100 * label.soh), label.measured});
  CHECK(labels.dump() == "[[null,false],[100.0,true],[96.0,false],[null,false],[92.0,false],[90.0,true],[null,false]]");
}

TEST_CASE("with no model, an estimator says so, learns from checkpoints, and survives a restart at any sample") {
  const auto run = [](size_t piece, bool restarts) {
    auto estimator = make_learned_estimator(method(), kSetup);
    Estimates out;
    for (int cycle = 0; cycle < 24; ++cycle) {
      const double soh = 1 - 0.004 * cycle;
      const std::vector<Sample> samples = toy_charge(2e4 * cycle, soh);
      estimator->begin_step({cycle}, out);
      for (size_t at = 0; at < samples.size(); at += piece) {
        estimator->observe(std::span(samples).subspan(at, std::min(piece, samples.size() - at)), out);
        if (!restarts) continue;
        const Json saved = Json::parse(estimator->save().dump());
        estimator = make_learned_estimator(method(), kSetup);
        estimator->restore(saved);
      }
      estimator->end_step(true, out);
      if (cycle % 6 == 0) estimator->learn(cycle, 2 * soh);
    }
    return out;
  };
  const Estimates straight = run(5000, false);
  REQUIRE(straight.size() == 24);
  CHECK(!known(straight[6].capacity_ah));
  CHECK_THAT(straight[6].note, Says("no trained model"));
  CHECK(straight[23].capacity_ah == Approx(2 * (1 - 0.004 * 23)).margin(0.004));
  const Estimates restarted = run(333, true);
  REQUIRE(restarted.size() == 24);
  for (size_t i = 7; i < 24; ++i) CHECK(restarted[i].capacity_ah == straight[i].capacity_ah);
}

}  // namespace cellbench
