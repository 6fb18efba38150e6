#include "estimators/panel.h"

#include "core/json.h"
#include "estimators/learned/learned_estimator.h"
#include "estimators/learned/methods.h"

namespace cellbench {

CELLBENCH_JSON(Estimate, estimator, time_s, cycle, capacity_ah, uncertainty_ah)

Panel::Panel(const EstimatorSetup& setup) : Panel(setup, {}) {
  for (const std::string& name : estimator_names()) estimators_[name] = make_estimator(name, setup);
}

Panel::Panel(const EstimatorSetup& setup, Members members)
    : setup_(setup), estimators_(std::move(members)), fusion_(setup.rated_ah) {}

template <class Call>
void Panel::call_each(Call&& call) {
  for (auto member = estimators_.begin(); member != estimators_.end();) {
    try {
      call(member->first, *member->second);
      ++member;
    } catch (const std::bad_alloc&) {
      // No fault of the estimator's, and it may pass.
      throw;
    } catch (const std::exception& error) {
      failed_[member->first] = std::string("it failed, and gives no more estimates: ") + error.what();
      member = estimators_.erase(member);
    }
  }
}

template <class Call>
void Panel::ask_each(Estimates& out, Call&& call) {
  call_each([&](const std::string& name, Estimator& estimator) {
    Estimates made;
    call(estimator, made);
    for (Estimate& estimate : made) {
      estimate.estimator = name;
      if (known(estimate.capacity_ah)) unfused_[name] = estimate;
      out.push_back(std::move(estimate));
    }
  });
  for (auto& [name, reason] : failed_) {
    if (reason.empty()) continue;
    out.push_back({.estimator = name, .time_s = time_s_, .cycle = cycle_, .note = std::exchange(reason, {})});
  }
}

void Panel::fuse(Estimates& out) {
  std::optional<Estimate> fused;
  for (const auto& entry : std::exchange(unfused_, {})) fused = fusion_.take(entry.second);
  if (fused) out.push_back(std::move(*fused));
}

void Panel::begin_step(const StepContext& step, Estimates& out) {
  cycle_ = step.cycle;
  ask_each(out, [&](Estimator& estimator, Estimates& made) { estimator.begin_step(step, made); });
  fuse(out);
}

void Panel::observe(std::span<const Sample> samples, Estimates& out) {
  if (!samples.empty()) time_s_ = samples.back().time_s;
  ask_each(out, [&](Estimator& estimator, Estimates& made) { estimator.observe(samples, made); });
}

void Panel::end_step(bool whole, Estimates& out) {
  ask_each(out, [&](Estimator& estimator, Estimates& made) { estimator.end_step(whole, made); });
  fuse(out);
}

void Panel::flush(Estimates& out) {
  ask_each(out, [&](Estimator& estimator, Estimates& made) { estimator.flush(made); });
  fuse(out);
}

void Panel::learn(int64_t cycle, double capacity_ah) {
  call_each([&](const std::string& /*name*/, Estimator& estimator) { estimator.learn(cycle, capacity_ah); });
  fusion_.learn(cycle, capacity_ah);
}

void Panel::use_model(const std::string& estimator, std::shared_ptr<const TrainedModel> model) {
  estimators_[estimator] = make_learned_estimator(*find_method(estimator), setup_, std::move(model));
  failed_.erase(estimator);
  unfused_.erase(estimator);
  fusion_.forget(estimator);
}

Json Panel::save() const {
  Json saved = {{Fusion::kName, fusion_.save()},
                {"unfused", unfused_},
                {"failed", failed_},
                {"cycle", cycle_},
                {"time_s", time_s_}};
  for (const auto& [name, estimator] : estimators_) saved[name] = estimator->save();
  return saved;
}

void Panel::restore(const Json& saved) {
  read_field(saved, "failed", failed_);
  read_field(saved, "cycle", cycle_);
  read_field(saved, "time_s", time_s_);
  for (const auto& entry : failed_) estimators_.erase(entry.first);
  call_each([&](const std::string& name, Estimator& estimator) {
    if (saved.contains(name)) estimator.restore(saved[name]);
  });
  if (saved.contains(Fusion::kName)) fusion_.restore(saved[Fusion::kName]);
  read_field(saved, "unfused", unfused_);
}

}  // namespace cellbench
