#include "daemon/analysis/run_analysis.h"

#include "core/json.h"
#include "daemon/store/samples.h"

namespace cellbench {
namespace {

constexpr int64_t kStepsAtOnce = 256;
constexpr int64_t kSamplesAtOnce = 16 * kSamplesPerBlock;

}  // namespace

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
  saved.at("step").get_to(step_);
  saved.at("step_begun").get_to(step_begun_);
  saved.at("checkpoint").get_to(checkpoint_);
  saved_at_sample_ = saved.at("next_sample").get_to(next_sample_);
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
          {"step", step_},
          {"step_begun", step_begun_},
          {"checkpoint", checkpoint_},
          {"next_sample", next_sample_},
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
  const Progress progress = store_.read([this](Database& database) { return consume(database); });
  const bool finished = progress == Progress::finished;
  // What was not saved is simply read again after a crash, so saving can be rare.
  if (finished || !unsaved_.empty() || next_sample_ - saved_at_sample_ >= kSamplesAtOnce) {
    store_.write([&](Database& database) {
      write_estimates(database, run_id_, unsaved_);
      save_state(database, key_of(run_id_), to_text(save(finished)));
    });
    unsaved_.clear();
    saved_at_sample_ = next_sample_;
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
  step_begun_ = true;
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

RunAnalysis::Progress RunAnalysis::consume(Database& database) {
  const RunRow run = find_run(database, run_id_).value();
  const bool run_is_over = is_over(run.progress.state);
  const std::vector<StepRecord> steps = read_step_outlines(database, run_id_, step_, kStepsAtOnce + 1);
  const int64_t stop_at_sample = next_sample_ + kSamplesAtOnce;
  std::vector<Sample> block;
  int64_t block_start = 0;

  for (size_t i = 0; i < steps.size(); ++i) {
    if (static_cast<int64_t>(i) == kStepsAtOnce) return Progress::more;
    const bool is_latest = i + 1 == steps.size();
    const int64_t end = is_latest ? run.sample_count : steps[i + 1].first_sample;
    if (!step_begun_) begin_step(database, steps[i]);
    if (checkpoint_ != 0) next_sample_ = end;
    while (next_sample_ < end) {
      if (next_sample_ >= stop_at_sample) return Progress::more;
      if (next_sample_ >= block_start + static_cast<int64_t>(block.size())) {
        block = read_samples(database, run_id_, block_start = next_sample_);
        if (block.empty()) throw StoreError("samples are missing from the database", true);
      }
      std::span<const Sample> samples = std::span(block).subspan(static_cast<size_t>(next_sample_ - block_start));
      samples = samples.first(std::min(samples.size(), static_cast<size_t>(end - next_sample_)));
      each_estimator([&](Estimator& estimator) { estimator.observe(samples, unsaved_); });
      next_sample_ += static_cast<int64_t>(samples.size());
    }
    if (is_latest && !run_is_over) return Progress::caught_up;
    const bool whole = steps[i].ended_by != "skipped" && steps[i].ended_by != "stopped";
    if (checkpoint_ == 0) each_estimator([&](Estimator& estimator) { estimator.end_step(whole, unsaved_); });
    step_ = steps[i].number + 1;
    step_begun_ = false;
  }
  if (!run_is_over) return Progress::caught_up;
  each_estimator([&](Estimator& estimator) { estimator.flush(unsaved_); });
  return Progress::finished;
}

}  // namespace cellbench
