#pragma once

#include "estimators/fusion/fusion.h"

namespace cellbench {

class TrainedModel;

/// Every estimator on one stream of samples, and their fusion. It names each estimate.
///
/// The fusion hears from the others only between steps, so that how samples are cut into calls changes nothing.
class Panel final : public Estimator {
 public:
  explicit Panel(const EstimatorSetup& setup);

  void begin_step(const StepContext& step, Estimates& out) override;
  void observe(std::span<const Sample> samples, Estimates& out) override;
  void end_step(bool whole, Estimates& out) override;
  void flush(Estimates& out) override;
  void learn(int64_t cycle, double capacity_ah) override;

  nlohmann::json save() const override;
  /// First give it the models that it had.
  void restore(const nlohmann::json& saved) override;

  /// Starts a learned estimator afresh with this model, or with none.
  void use_model(const std::string& estimator, std::shared_ptr<const TrainedModel> model);
  const Fusion& fusion() const { return fusion_; }

 private:
  template <class Call>
  void ask_each(Estimates& out, Call&& call);
  void fuse(Estimates& out);

  EstimatorSetup setup_;
  std::map<std::string, std::unique_ptr<Estimator>> estimators_;
  std::map<std::string, Estimate> unfused_;
  Fusion fusion_;
};

}  // namespace cellbench
