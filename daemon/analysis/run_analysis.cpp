#include "daemon/analysis/run_analysis.h"

#include <fmt/format.h>

#include "core/json.h"
#include "daemon/store/models.h"
#include "estimators/learned/methods.h"

namespace cellbench {

RunAnalysis::RunAnalysis(Store& store, int64_t run_id, double disagreement_pct)
    : store_(store),
      run_(store.read([&](Database& database) { return find_run(database, run_id).value(); })),
      disagreement_pct_(disagreement_pct),
      panel_({run_.rated_ah, run_.series_count, dwt_temperature_of(run_.cell_definition)}) {
  store.read([&](Database& database) {
    const std::string state = saved_state(database, key_of(run_id));
    if (state.empty()) return;
    Json saved = Json::parse(state);
    saved.at("finished").get_to(finished_);
    saved.at("step").get_to(cursor_.step);
    saved.at("step_begun").get_to(cursor_.step_begun);
    saved.at("checkpoint").get_to(checkpoint_);
    saved_at_sample_ = saved.at("next_sample").get_to(cursor_.next_sample);
    saved.at("latest_ah").get_to(latest_ah_);
    read_field(saved, "cycle", cycle_);
    read_field(saved, "time_s", time_s_);
    read_field(saved, "disagreement_reported", disagreement_reported_);
    const auto had = saved.value("models", std::map<std::string, int64_t>());
    use_models(database, had);
    // What was saved for a model that has since been deleted fits nothing else.
    for (const auto& entry : had) {
      if (!models_.contains(entry.first)) saved.at("estimators").erase(entry.first);
    }
    panel_.restore(saved.at("estimators"));
  });
}

Json RunAnalysis::save(bool finished) const {
  return {{"format", 1},
          {"finished", finished},
          {"step", cursor_.step},
          {"step_begun", cursor_.step_begun},
          {"checkpoint", checkpoint_},
          {"next_sample", cursor_.next_sample},
          {"latest_ah", latest_ah_},
          {"cycle", cycle_},
          {"time_s", time_s_},
          {"disagreement_reported", disagreement_reported_},
          {"models", models_},
          {"estimators", finished ? Json::object() : panel_.save()}};
}

RunAnalysis::Progress RunAnalysis::advance() {
  if (finished_) return Progress::finished;
  const Progress progress =
      store_.read([this](Database& database) { return cursor_.advance(database, run_.id, *this); });
  const bool finished = progress == Progress::finished;
  if (finished) panel_.flush(unsaved_);
  // What was not saved is simply read again after a crash, so saving can be rare.
  if (finished || !unsaved_.empty() || cursor_.next_sample - saved_at_sample_ >= StepCursor::kSamplesAtOnce) {
    for (const Estimate& estimate : unsaved_) {
      if (known(estimate.capacity_ah)) latest_ah_[estimate.estimator] = estimate.capacity_ah;
    }
    const std::string state = to_text(save(finished));
    store_.write([&](Database& database) {
      write_estimates(database, run_.id, unsaved_);
      save_state(database, key_of(run_.id), state);
    });
    unsaved_.clear();
    saved_at_sample_ = cursor_.next_sample;
  }
  finished_ = finished;
  return progress;
}

void RunAnalysis::use_models(Database& database, const std::map<std::string, int64_t>& wanted) {
  const auto id_in = [](const auto& models, const std::string& name) {
    return models.contains(name) ? models.at(name) : 0;
  };
  for (const std::string& name : method_names()) {
    const int64_t id = id_in(wanted, name);
    if (id == id_in(models_, name)) continue;
    const std::shared_ptr<const TrainedModel> model = load_model(database, id);
    panel_.use_model(name, model);
    models_[name] = id;
    if (model == nullptr) models_.erase(name);
  }
}

void RunAnalysis::look_for_disagreement() {
  const Fusion::Disagreement& found = panel_.fusion().disagreement();
  const double amount_pct = 100 * found.amount_ah / run_.rated_ah;
  if (!(amount_pct > disagreement_pct_) || std::exchange(disagreement_reported_, true)) return;
  disagreement_ = fmt::format("in cycle {}, {} puts the health {:.1f} points below {}, far beyond their past errors",
                              cycle_, found.low, amount_pct, found.high);
}

void RunAnalysis::leave_checkpoint(Database& database) {
  if (checkpoint_ == 0) return;
  for (const CheckpointRecord& checkpoint : read_checkpoints(database, run_.id, checkpoint_, 1)) {
    if (checkpoint.number != checkpoint_ || !checkpoint.is_true_capacity()) continue;
    panel_.learn(checkpoint.cycle, checkpoint.capacity_ah);
    disagreement_reported_ = false;
    disagreement_.clear();
  }
  checkpoint_ = 0;
}

void RunAnalysis::begin_step(Database& database, const StepRecord& step) {
  if (step.checkpoint != checkpoint_) {
    panel_.flush(unsaved_);
    leave_checkpoint(database);
    checkpoint_ = step.checkpoint;
  }
  if (checkpoint_ != 0) return;
  // Between cycles, where a new model is least likely to begin in the middle of a charge.
  if (std::exchange(cycle_, step.cycle) != step.cycle) use_models(database, models_for(database, run_, time_s_));
  panel_.begin_step({step.cycle, step.load, step.chamber_c}, unsaved_);
  look_for_disagreement();
}

void RunAnalysis::observe(std::span<const Sample> samples) {
  panel_.observe(samples, unsaved_);
  if (!samples.empty()) time_s_ = samples.back().time_s;
}

void RunAnalysis::end_step(const StepRecord& step) {
  if (checkpoint_ != 0) return;
  panel_.end_step(ran_whole(step), unsaved_);
  look_for_disagreement();
}

}  // namespace cellbench
