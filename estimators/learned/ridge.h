// Ridge regression with an intercept, and the penalty that best predicts rows that were left out.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <span>
#include <vector>

namespace cellbench {

/// Two rows or more, all finite and of one length, which may exceed their number.
struct RidgeData {
  std::vector<std::vector<double>> rows;
  std::vector<double> targets;
  /// Rows with the same number are left out together. If there is one group or none, each row is left out alone.
  std::vector<size_t> groups;
};

struct RidgeOptions {
  /// Scales every input to unit variance first. Otherwise the penalty falls hardest on inputs that vary little.
  bool standardise = true;
  /// The range that is searched, in units of the inputs' mean sum of squares about their means.
  double least_penalty = 1e-6;
  double most_penalty = 1e2;
};

struct RidgeModel {
  double intercept = 0;
  std::vector<double> weights;  ///< Of the inputs as they were given. A constant input gets none.
  double penalty = 0;
  /// At that penalty. It is a little low, since the penalty was chosen by it.
  double left_out_rmse = 0;

  double predict(std::span<const double> inputs) const;

  nlohmann::json save() const;
  /// Throws InputError, with no place, unless `saved` is a sound model of that many inputs.
  static RidgeModel load(const nlohmann::json& saved, size_t inputs);
};

struct RidgeFit {
  RidgeModel model;
  std::vector<double> left_out;  ///< Each row as predicted without its group.
};

/// Throws std::invalid_argument if `data` is not as described.
RidgeFit fit_ridge(const RidgeData& data, const RidgeOptions& options = {});

/// For reading models: the finite number, or list of `count` of them, under `key`. Throws InputError, with no place.
double saved_number(const nlohmann::json& saved, const char* key);
std::vector<double> saved_numbers(const nlohmann::json& saved, const char* key, size_t count);

}  // namespace cellbench
