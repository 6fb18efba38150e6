#pragma once

#include "estimators/fusion/fusion.h"

namespace cellbench {

class TrainedModel;

/// Every estimator on one stream of samples, and their fusion. It names each estimate.
///
/// The fusion hears from the others only between steps, so that how samples are cut into calls changes nothing.
/// An estimator that throws gives one last estimate, with the reason, and the others go on. It is not started afresh,
/// because it would take an aged cell for a new one.
class Panel final : public Estimator {
 public:
  using Members = std::map<std::string, std::unique_ptr<Estimator>>;

  explicit Panel(const EstimatorSetup& setup);
  Panel(const EstimatorSetup& setup, Members members);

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
  void call_each(Call&& call);
  template <class Call>
  void ask_each(Estimates& out, Call&& call);
  void fuse(Estimates& out);

  EstimatorSetup setup_;
  Members estimators_;
  std::map<std::string, std::string> failed_;  ///< Each with its reason, until an estimate has given that.
  int64_t cycle_ = 0;
  double time_s_ = 0;
  std::map<std::string, Estimate> unfused_;
  Fusion fusion_;
};

}  // namespace cellbench
