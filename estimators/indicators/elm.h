#pragma once

#include "core/random.h"
#include "estimators/learned/ridge.h"

namespace cellbench {

struct ElmShape {
  std::vector<size_t> inputs;  ///< The positions in a row that it reads.
  size_t hidden = 0;
  /// The inputs also reach the output directly. Hidden units saturate, so only these can extrapolate.
  bool direct_links = false;
};

/// An extreme learning machine: standardised inputs, a random tanh layer that is never trained, and ridge output
/// weights. An unknown input counts as its mean in training.
class Elm {
 public:
  /// `data` may hold unknown inputs. `left_out` receives each row as predicted without its group.
  Elm(ElmShape shape, const RidgeData& data, Random& random, std::vector<double>& left_out);
  /// For rows of that length. Throws if `saved` is not sound.
  Elm(const nlohmann::json& saved, size_t row_length);

  double predict(std::span<const double> row) const { return output_.predict(activations(row)); }
  nlohmann::json save() const;

 private:
  std::vector<double> activations(std::span<const double> row) const;

  ElmShape shape_;
  std::vector<double> means_;
  std::vector<double> gains_;
  std::vector<float> hidden_weights_;  ///< For each unit its bias, then a weight for each input.
  RidgeModel output_;
};

}  // namespace cellbench
