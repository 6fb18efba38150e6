#pragma once

#include <map>
#include <optional>

#include "estimators/estimator.h"

namespace cellbench {

/// One capacity from all estimators, and from the trend of the checkpoints.
///
/// Each checkpoint judges every member, and then anchors it: what a member says just after a checkpoint, less the
/// measured capacity, is taken off all that it says until the next. Members are weighted by their anchored errors.
class Fusion {
 public:
  static constexpr const char* kName = "fused";

  /// Two members that differ by far more than their records allow.
  struct Disagreement {
    double amount_ah = 0;
    std::string low;
    std::string high;
  };

  explicit Fusion(double rated_ah);
  Fusion(Fusion&&) noexcept;
  ~Fusion();

  /// Takes a named estimate, in the order they were made, and gives the fused one if that had a value.
  std::optional<Estimate> take(const Estimate& estimate);
  void learn(int64_t cycle, double capacity_ah);
  /// The estimator of this name has become another one.
  void forget(const std::string& estimator);
  /// As of the last fused estimate; none after a checkpoint.
  const Disagreement& disagreement() const { return disagreement_; }

  nlohmann::json save() const;
  void restore(const nlohmann::json& saved);

 private:
  struct State;
  double rated_ah_;
  std::unique_ptr<State> state_;
  Disagreement disagreement_;
};

}  // namespace cellbench
