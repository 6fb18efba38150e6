// Many small Bayesian linear models (Gaussian processes with a linear kernel), each on a few inputs, weighted by how
// they did on data that was left out. With two or three training cells, choosing one model is a lottery; averaging
// is not. An expert whose inputs are unknown keeps silent.
#pragma once

#include <nlohmann/json_fwd.hpp>
#include <span>
#include <vector>

#include "core/sample.h"

namespace cellbench {

struct Opinion {
  double value = kUnknown;
  double deviation = kUnknown;
  double record = kUnknown;  ///< The error on left-out data, which sets its weight.
};

struct CommitteeExample {
  std::vector<double> inputs;
  double target = 0;
  size_t fold = 0;  ///< The examples of a fold are left out together.
};

class Committee {
 public:
  struct Expert {
    std::vector<size_t> inputs;
    std::vector<double> centre;
    std::vector<double> slopes;
    std::vector<double> slope_covariance;  ///< In units of the noise's variance, row by row.
    double intercept = 0;
    double left_out_variance = 0;
  };

  Committee() = default;
  /// An expert for each of `candidates` that enough examples have the inputs for. The fewer the cells, the wider its
  /// intervals.
  Committee(std::span<const CommitteeExample> examples, const std::vector<std::vector<size_t>>& candidates,
            size_t cell_count);
  /// Throws if `saved` is not a committee on `input_count` inputs.
  Committee(const nlohmann::json& saved, size_t input_count);

  /// Unknown if no expert can answer. If `wary`, one that has to extrapolate counts for less.
  Opinion ask(std::span<const double> inputs, bool wary = false) const;
  /// Best first.
  const std::vector<Expert>& experts() const { return experts_; }
  nlohmann::json save() const;

 private:
  std::vector<Expert> experts_;
  double deviation_scale_ = 1;  ///< Makes the 90 % interval hold nine of ten left-out examples.
};

/// Weighted as the experts of a committee are. Unknown opinions are passed over.
Opinion pool_opinions(std::span<const Opinion> opinions);

}  // namespace cellbench
