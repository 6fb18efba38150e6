#include "estimators/panel.h"

#include "core/json.h"
#include "estimators/learned/learned_estimator.h"
#include "estimators/learned/methods.h"

namespace cellbench {

CELLBENCH_JSON(Estimate, estimator, time_s, cycle, capacity_ah, uncertainty_ah)

Panel::Panel(const EstimatorSetup& setup) : setup_(setup), fusion_(setup.rated_ah) {
  for (const std::string& name : estimator_names()) estimators_[name] = make_estimator(name, setup);
}

template <class Call>
void Panel::ask_each(Estimates& out, Call&& call) {
  for (const auto& [name, estimator] : estimators_) {
    const size_t before = out.size();
    call(*estimator);
    for (Estimate& estimate : std::span(out).subspan(before)) {
      estimate.estimator = name;
      if (known(estimate.capacity_ah)) unfused_[name] = estimate;
    }
  }
}

void Panel::fuse(Estimates& out) {
  std::optional<Estimate> fused;
  for (const auto& entry : std::exchange(unfused_, {})) fused = fusion_.take(entry.second);
  if (fused) out.push_back(std::move(*fused));
}

void Panel::begin_step(const StepContext& step, Estimates& out) {
  ask_each(out, [&](Estimator& estimator) { estimator.begin_step(step, out); });
  fuse(out);
}

void Panel::observe(std::span<const Sample> samples, Estimates& out) {
  ask_each(out, [&](Estimator& estimator) { estimator.observe(samples, out); });
}

void Panel::end_step(bool whole, Estimates& out) {
  ask_each(out, [&](Estimator& estimator) { estimator.end_step(whole, out); });
  fuse(out);
}

void Panel::flush(Estimates& out) {
  ask_each(out, [&](Estimator& estimator) { estimator.flush(out); });
  fuse(out);
}

void Panel::learn(int64_t cycle, double capacity_ah) {
  for (const auto& entry : estimators_) entry.second->learn(cycle, capacity_ah);
  fusion_.learn(cycle, capacity_ah);
}

void Panel::use_model(const std::string& estimator, std::shared_ptr<const TrainedModel> model) {
  estimators_.at(estimator) = make_learned_estimator(*find_method(estimator), setup_, std::move(model));
  unfused_.erase(estimator);
  fusion_.forget(estimator);
}

Json Panel::save() const {
  Json saved = {{Fusion::kName, fusion_.save()}, {"unfused", unfused_}};
  for (const auto& [name, estimator] : estimators_) saved[name] = estimator->save();
  return saved;
}

void Panel::restore(const Json& saved) {
  for (const auto& [name, estimator] : estimators_) {
    if (saved.contains(name)) estimator->restore(saved[name]);
  }
  if (saved.contains(Fusion::kName)) fusion_.restore(saved[Fusion::kName]);
  read_field(saved, "unfused", unfused_);
}

}  // namespace cellbench
