#pragma once

#include "estimators/charge/charge_features.h"
#include "estimators/charge/committee.h"

namespace cellbench {

struct ChargeExample {
  std::span<const float> features;
  bool part_full = false;
  HealthLabel label;
  size_t cell = 0;
};

/// Health from the charges at one current.
///
/// One committee counts from the start of the charge, which must be as empty as it was in training. The other uses only
/// the charge between fixed voltages and in the taper, which do not depend on where the charge began or ended.
class ChargeRateModel {
 public:
  /// `examples` are in order of time within each cell.
  ChargeRateModel(std::span<const ChargeExample> examples, bool charge_only);
  explicit ChargeRateModel(const nlohmann::json& saved);

  double c_rate() const { return c_rate_; }
  bool can_answer() const { return !from_start_.experts().empty() || !between_voltages_.experts().empty(); }
  /// From the charge alone.
  bool looks_part_full(std::span<const float> features) const;
  bool ended_early(std::span<const float> features) const;
  Opinion of_whole_charge(std::span<const float> features) const;
  Opinion of_part(std::span<const float> features, bool part_full) const;
  nlohmann::json summary() const;
  nlohmann::json save() const;

 private:
  std::vector<double> inputs_of(std::span<const float> features) const;

  double c_rate_ = 0;
  double lowest_top_v_ = std::numeric_limits<float>::max();
  double highest_end_c_rate_ = 0;
  double least_charge_ = kUnlimited;
  double least_early_rise_v_ = 0;
  std::vector<double> levels_v_;
  Committee from_start_;
  Committee between_voltages_;
  Committee start_voltage_;  ///< What an empty cell in this condition shows early in its charge.
};

}  // namespace cellbench
