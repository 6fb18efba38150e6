#include "core/json.h"
#include "core/random.h"
#include "estimators/indicators/pooled_load.h"
#include "estimators/indicators/ranking.h"
#include "tests/support/catch.h"

namespace cellbench {
MethodFactory indicators_method;
}
using namespace cellbench;

namespace {

constexpr double kRatedAh = 2;

/// An open-circuit voltage that is linear in the state of charge, behind a resistor and an RC pair of 8 s.
struct ToyCell {
  double soh = 1;
  double resistance_ohm = 0.05;
  Random random{1};
  double time_s = 0;

  /// From full, with a new current every 20 s. The same `seed` gives the same load.
  std::vector<Sample> drive(uint64_t seed, int seconds = 400) {
    Random load{seed};
    std::vector<Sample> samples;
    double current_a = 0;
    double soc = 1;
    double lagged_a = 0;
    time_s += 1000;
    for (int k = 0; k < seconds; ++k) {
      if (k % 20 == 0) current_a = -load.uniform(0.5, 4);
      if (k > 0) {
        soc += current_a / (soh * kRatedAh * kSecondsPerHour);
        lagged_a = current_a + (lagged_a - current_a) * std::exp(-1.0 / 8);
      }
      const double voltage_v = 3.3 + 0.9 * soc + resistance_ohm * current_a + 0.02 * lagged_a;
      samples.push_back({time_s += 1, voltage_v + 1e-4 * random.normal(), current_a, 25});
    }
    return samples;
  }
};

MethodSettings settings_of(const std::string& given = "{}") {
  const Node node = parse_document(given, "settings");
  return MethodSettings(indicators_method().settings(), &node);
}

struct Recording {
  std::unique_ptr<Observer> observer = indicators_method().make_observer(settings_of(), {kRatedAh});
  Observations out;

  Recording& play(const StepContext& step, const std::vector<Sample>& samples, bool whole = true) {
    observer->begin_step(step, out);
    observer->observe(samples, out);
    observer->end_step(whole, out);
    return *this;
  }
  const Observation& last() {
    observer->flush(out);
    return out.at(out.size() - 1);
  }
};

/// It fades by 1 point a cycle. With no `loads`, each cycle has a random one that is not announced.
CellHistory life(uint64_t seed, int cycles, const std::vector<std::string>& loads) {
  ToyCell cell{.random = {seed}};
  const double own_ohm = cell.random.uniform(0.045, 0.055);
  Recording recording;
  CellHistory history;
  for (int cycle = 0; cycle < cycles; ++cycle) {
    cell.soh = 1 - 0.01 * cycle;
    cell.resistance_ohm = own_ohm * (1 + 0.02 * cycle);
    if (loads.empty()) recording.play({cycle}, cell.drive(cell.random.next()));
    for (const std::string& load : loads) recording.play({cycle, load}, cell.drive(hash_text(load), 150));
    history.observations.push_back(recording.last());
    history.labels.push_back({cell.soh, true});
  }
  REQUIRE(std::ssize(recording.out) == cycles);
  return history;
}

std::unique_ptr<Model> trained(const std::vector<CellHistory>& cells, const std::string& given = "{}") {
  return indicators_method().train(cells, settings_of(given), {});
}

CellHistory first_of(CellHistory history, size_t count) {
  history.observations.resize(count);
  history.labels.resize(count);
  return history;
}

Prediction at(const Model& model, const CellHistory& history, size_t cycle) {
  return model.predict({&history.observations.at(cycle), 1});
}

}  // namespace

TEST_CASE("indicators are ranked by monotonicity and trendability") {
  const IndicatorRank opposed = rank_indicator({{1, 2, 3, 4}, {9, 7, kUnknown, 5}, {5, 1}});
  CHECK(opposed.monotonicity == Approx(1));
  CHECK(opposed.trendability == Approx(1));
  const IndicatorRank one_hump = rank_indicator({{1, 2, 3}, {2, 4, 6}, {0, 1, 0}});
  CHECK(one_hump.monotonicity == Approx(2.0 / 3));
  CHECK(one_hump.trendability == Approx(0).margin(1e-9));
  CHECK(rank_indicator({{4, 3, 2, 1}}).score() == Approx(2));
  CHECK(rank_indicator({{0.1, 0.1, 0.1}}).score() == 0);
}

TEST_CASE("the load response of the indicators finds a known circuit, through a glitch") {
  std::vector<Sample> samples = ToyCell{.soh = 0.9}.drive(1, 1500);
  samples[700].voltage_v = 8;
  const LoadFeatures features = loads_of(Recording().play({}, samples).last()).at(0).features;
  const double* response = &features[kIndicatorCount];
  CHECK(features[4] < 4.2);
  CHECK(response[0] == Approx(0.9 / 0.9).epsilon(0.03));
  CHECK(response[2] + response[4] + response[5] + response[6] + response[7] == Approx(0.07 * kRatedAh).epsilon(0.02));
  CHECK(response[8] == Approx(4.2).margin(0.005));
}

TEST_CASE("the indicators of a string of cells are those of one") {
  std::vector<Sample> samples = ToyCell().drive(1);
  const Observation one = Recording().play({}, samples).last();
  for (Sample& sample : samples) {
    sample.voltage_v *= 4;
    sample.current_a *= 2;
  }
  Recording pack{indicators_method().make_observer(settings_of(), {2 * kRatedAh, 4})};
  CHECK(pack.play({}, samples).last().values == one.values);
}

TEST_CASE("indicators are the same however the stream is cut, saved and restored, and their state stays small") {
  ToyCell cell;
  const std::vector<std::pair<StepContext, std::vector<Sample>>> steps = {
      {{1}, cell.drive(1)}, {{1, "a"}, cell.drive(2)}, {{1, "b"}, cell.drive(3, 3000)}, {{2}, cell.drive(4)}};
  Recording whole;
  Recording cut;
  for (const auto& [step, samples] : steps) {
    whole.play(step, samples);
    cut.observer->begin_step(step, cut.out);
    for (size_t from = 0; from < samples.size(); from += 97) {
      cut.observer->observe(std::span(samples).subspan(from, std::min<size_t>(97, samples.size() - from)), cut.out);
      const std::string saved = to_text(cut.observer->save());
      REQUIRE(saved.size() < 16000);
      cut.observer = Recording().observer;
      cut.observer->restore(Json::parse(saved));
    }
    cut.observer->end_step(true, cut.out);
  }
  CHECK(whole.last().values == cut.last().values);
  REQUIRE(whole.out.size() == 3);
  CHECK(loads_of(whole.out[1]).size() == 2);
  CHECK(whole.out[1].values == cut.out.at(1).values);
}

TEST_CASE("a window that cannot give indicators says why, and spoils no other") {
  ToyCell cell;
  CHECK_THAT(Recording().play({0, "a"}, cell.drive(1), false).last().flaw, Says("cut short"));
  CHECK_THAT(Recording().play({0, "a"}, cell.drive(1, 5)).last().flaw, Says("too brief"));
  std::vector<Sample> slow = cell.drive(1);
  for (Sample& sample : slow) sample.time_s *= 10;
  CHECK_THAT(Recording().play({0, "a"}, slow).last().flaw, Says("too slowly"));
  const Observation mixed = Recording().play({0, "a"}, cell.drive(1)).play({0, "b"}, cell.drive(1), false).last();
  CHECK(mixed.flaw.empty());
  CHECK(loads_of(mixed).size() == 1);
}

TEST_CASE("indicators-elm judges an unseen cell, also with a load missing, and is saved exactly") {
  std::vector<CellHistory> cells;
  for (uint64_t seed = 1; seed <= 4; ++seed) cells.push_back(life(seed, 20, {"a", "b"}));
  const auto model = trained(cells);
  const CellHistory unseen = life(9, 16, {"b", "a"});
  CHECK(at(*model, unseen, 15).soh == Approx(0.85).margin(0.01));
  CHECK(at(*model, unseen, 15).deviation < 0.01);
  CHECK(at(*model, life(9, 16, {"b", "c"}), 15).soh == Approx(0.85).margin(0.015));
  CHECK_THAT(at(*model, life(9, 1, {"c"}), 0).note, Says("other loads"));
  CHECK(model->summary().at("ranking").size() == kIndicatorCount);

  const Json saved = Json::parse(to_text(model->save()));
  CHECK(saved == trained(cells)->save());
  CHECK(saved != trained(cells, R"({"seed": 2})")->save());
  CHECK(at(*indicators_method().load(saved, settings_of()), unseen, 15).soh == at(*model, unseen, 15).soh);
  const std::vector<std::pair<std::string, Json>> damages = {
      {"/members/0/machine/inputs/0", 23}, {"/members/0/machine/gains", {1}}, {"/members/2/machine/hidden_weights", ""},
      {"/members", Json::array()},         {"/error_products/0", -1},         {"/lowest_soh", 2}};
  for (const auto& [path, value] : damages) {
    Json damaged = saved;
    damaged[Json::json_pointer(path)] = value;
    CHECK_THROWS_AS(indicators_method().load(damaged, settings_of()), InputError);
  }
}

TEST_CASE("indicators-elm follows one cell beyond the health that it was trained on") {
  const CellHistory profiles = life(1, 25, {"a"});
  const auto early = trained({first_of(profiles, 3)});
  CHECK(at(*early, profiles, 8).soh == Approx(0.92).margin(0.02));
  CHECK(at(*early, profiles, 8).deviation > at(*early, profiles, 4).deviation);
  CHECK(at(*early, profiles, 24).soh == Approx(0.76).margin(1.645 * at(*early, profiles, 24).deviation));
  CHECK(at(*trained({first_of(profiles, 10)}), profiles, 20).soh == Approx(0.80).margin(0.015));
  const CellHistory walks = life(1, 45, {});
  CHECK(at(*trained({first_of(walks, 35)}), walks, 44).soh == Approx(0.56).margin(0.02));
  CHECK_THROWS_AS(trained({life(1, 2, {"a"}), life(2, 2, {"b"})}), InputError);
}
