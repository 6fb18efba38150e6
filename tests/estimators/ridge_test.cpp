#include "estimators/learned/ridge.h"

#include "core/errors.h"
#include "core/json.h"
#include "core/random.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

/// The target is 5 + 2 x0 - x1, plus noise. The last input is constant.
RidgeData noisy_plane(size_t count, size_t width, size_t group_size) {
  Random random{3};
  RidgeData data;
  for (size_t i = 0; i < count; ++i) {
    std::vector<double>& row = data.rows.emplace_back(width, 0.1);
    for (size_t k = 0; k + 1 < width; ++k) row[k] = random.uniform(9, 11);
    data.targets.push_back(5 + 2 * row[0] - row[1] + random.uniform(-0.01, 0.01));
    data.groups.push_back(i / group_size);
  }
  return data;
}

double spread(const RidgeData& data) {
  double total = 0;
  for (size_t k = 0; k < data.rows[0].size(); ++k) {
    double mean = 0;
    for (const auto& row : data.rows) mean += row[k] / static_cast<double>(data.rows.size());
    for (const auto& row : data.rows) total += std::pow(row[k] - mean, 2);
  }
  return total;
}

}  // namespace

TEST_CASE("ridge regression finds a plane and its noise") {
  const RidgeModel model = fit_ridge(noisy_plane(200, 5, 20)).model;
  CHECK(model.weights[0] == Approx(2).margin(0.003));
  CHECK(model.weights[1] == Approx(-1).margin(0.003));
  CHECK(model.weights[4] == 0);
  CHECK(model.predict(std::vector<double>{10, 10, 10, 10, 7}) == Approx(15).margin(0.002));
  CHECK(model.left_out_rmse == Approx(0.01 / std::sqrt(3)).epsilon(0.15));
}

TEST_CASE("ridge regression's left-out predictions are those of a fit without the group") {
  const auto [count, width, group_size] =
      GENERATE(table<size_t, size_t, size_t>({{60, 4, 20}, {12, 30, 3}, {3, 100, 1}}));
  const RidgeData all = noisy_plane(count, width, group_size);
  RidgeData rest = all;
  rest.rows.resize(count - group_size);
  rest.targets.resize(count - group_size);
  rest.groups.clear();
  const double same_penalty = 0.1 * spread(all) / spread(rest);
  CHECK(fit_ridge(all, {false, 0.1, 0.1}).left_out.back() ==
        Approx(fit_ridge(rest, {false, same_penalty, same_penalty}).model.predict(all.rows.back())).epsilon(1e-9));
}

TEST_CASE("ridge regression on inputs that never vary gives the mean") {
  const RidgeModel model = fit_ridge({.rows = {{1, 0}, {1, 0}, {1, 0}}, .targets = {1, 2, 6}}).model;
  CHECK(model.predict(std::vector<double>{9, 9}) == Approx(3));
}

TEST_CASE("a ridge model is saved exactly and checked when loaded") {
  const RidgeModel model = fit_ridge(noisy_plane(20, 3, 1)).model;
  Json saved = Json::parse(model.save().dump());
  CHECK(RidgeModel::load(saved, 3).weights == model.weights);
  CHECK_THROWS_AS(RidgeModel::load(saved, 4), InputError);
  CHECK_THROWS_AS(RidgeModel::load(Json::array(), 3), InputError);
  saved["weights"][1] = nullptr;
  CHECK_THROWS_AS(RidgeModel::load(saved, 3), InputError);
}
