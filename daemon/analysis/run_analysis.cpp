#include "daemon/analysis/run_analysis.h"

#include "core/json.h"

namespace cellbench {

RunAnalysis::RunAnalysis(Store& store, int64_t run_id) : store_(store), run_id_(run_id) {
  const auto [run, state] = store.read([&](Database& database) {
    return std::pair{find_run(database, run_id).value(), saved_state(database, key_of(run_id))};
  });
  for (const std::string& name : estimator_names()) {
    estimators_[name] = make_estimator(name, {run.rated_ah, run.series_count});
  }
  if (state.empty()) return;
  const Json saved = Json::parse(state);
  saved.at("finished").get_to(finished_);
  saved.at("step").get_to(cursor_.step);
  saved.at("step_begun").get_to(cursor_.step_begun);
  saved.at("checkpoint").get_to(checkpoint_);
  saved_at_sample_ = saved.at("next_sample").get_to(cursor_.next_sample);
  saved.at("latest_ah").get_to(latest_ah_);
  for (const auto& [name, estimator] : estimators_) {
    if (saved.at("estimators").contains(name)) estimator->restore(saved["estimators"][name]);
  }
}

Json RunAnalysis::save(bool finished) const {
  Json estimators = Json::object();
  for (const auto& [name, estimator] : estimators_) estimators[name] = estimator->save();
  return {{"format", 1},
          {"finished", finished},
          {"step", cursor_.step},
          {"step_begun", cursor_.step_begun},
          {"checkpoint", checkpoint_},
          {"next_sample", cursor_.next_sample},
          {"latest_ah", latest_ah_},
          {"estimators", estimators}};
}

template <class Call>
void RunAnalysis::each_estimator(Call&& call) {
  for (const auto& [name, estimator] : estimators_) {
    const size_t before = unsaved_.size();
    call(*estimator);
    for (size_t i = before; i < unsaved_.size(); ++i) {
      unsaved_[i].estimator = name;
      if (known(unsaved_[i].capacity_ah)) latest_ah_[name] = unsaved_[i].capacity_ah;
    }
  }
}

RunAnalysis::Progress RunAnalysis::advance() {
  if (finished_) return Progress::finished;
  const Progress progress =
      store_.read([this](Database& database) { return cursor_.advance(database, run_id_, *this); });
  const bool finished = progress == Progress::finished;
  if (finished) each_estimator([&](Estimator& estimator) { estimator.flush(unsaved_); });
  // What was not saved is simply read again after a crash, so saving can be rare.
  if (finished || !unsaved_.empty() || cursor_.next_sample - saved_at_sample_ >= StepCursor::kSamplesAtOnce) {
    store_.write([&](Database& database) {
      write_estimates(database, run_id_, unsaved_);
      save_state(database, key_of(run_id_), to_text(save(finished)));
    });
    unsaved_.clear();
    saved_at_sample_ = cursor_.next_sample;
  }
  finished_ = finished;
  return progress;
}

void RunAnalysis::leave_checkpoint(Database& database) {
  if (checkpoint_ == 0) return;
  for (const CheckpointRecord& checkpoint : read_checkpoints(database, run_id_, checkpoint_, 1)) {
    if (checkpoint.number != checkpoint_ || !checkpoint.is_true_capacity()) continue;
    each_estimator([&](Estimator& estimator) { estimator.learn(checkpoint.cycle, checkpoint.capacity_ah); });
  }
  checkpoint_ = 0;
}

void RunAnalysis::begin_step(Database& database, const StepRecord& step) {
  if (step.checkpoint != checkpoint_) {
    each_estimator([&](Estimator& estimator) { estimator.flush(unsaved_); });
    leave_checkpoint(database);
    checkpoint_ = step.checkpoint;
  }
  if (checkpoint_ != 0) return;
  each_estimator([&](Estimator& estimator) {
    estimator.begin_step({step.cycle, step.load, step.chamber_c}, unsaved_);
  });
}

void RunAnalysis::observe(std::span<const Sample> samples) {
  each_estimator([&](Estimator& estimator) { estimator.observe(samples, unsaved_); });
}

void RunAnalysis::end_step(const StepRecord& step) {
  const bool whole = step.ended_by != "skipped" && step.ended_by != "stopped";
  if (checkpoint_ == 0) each_estimator([&](Estimator& estimator) { estimator.end_step(whole, unsaved_); });
}

}  // namespace cellbench
