#include "daemon/analysis/analyst.h"

#include <utility>

#include "daemon/store/deletion.h"

namespace cellbench {

Analyst::Analyst(Store& store, Journal& journal, double disagreement_pct)
    : store_(store), journal_(journal), disagreement_pct_(disagreement_pct) {
  store.read([this](Database& database) {
    Rows runs = database.query(
        "SELECT id FROM runs WHERE sample_count > 0 AND 2 > (SELECT count(*) FROM saved_states "
        "WHERE key IN ('analysis/' || id, 'diagnosis/' || id) AND json_extract(state, '$.finished'))");
    while (runs.next()) changed_.insert(runs.integer(0));
    for (const int64_t run_id : discarded_runs(database)) changed_.insert(run_id);
  });
}

void Analyst::notify(int64_t run_id, bool soon) {
  {
    const std::lock_guard lock(mutex_);
    (soon ? pressing_ : changed_).insert(run_id);
  }
  if (soon) wake();
}

double Analyst::latest_ah(int64_t run_id, const std::string& estimator) const {
  const std::lock_guard lock(mutex_);
  const auto run = latest_ah_.find(run_id);
  return run != latest_ah_.end() && run->second.contains(estimator) ? run->second.at(estimator) : kUnknown;
}

StepCursor::Progress Analyst::estimate(int64_t run_id) {
  RunAnalysis& analysis = analyses_.try_emplace(run_id, store_, run_id, disagreement_pct_).first->second;
  const StepCursor::Progress progress = analysis.advance();
  // Only what still holds for a cell that is still under test is worth an alarm.
  if (progress == StepCursor::Progress::caught_up) {
    if (const std::string found = analysis.take_disagreement(); !found.empty() && on_disagreement)
      on_disagreement(run_id, found);
  }
  const std::lock_guard lock(mutex_);
  for (const auto& [name, capacity_ah] : analysis.latest_ah()) latest_ah_[run_id][expression_name(name)] = capacity_ah;
  if (progress == StepCursor::Progress::finished) {
    analyses_.erase(run_id);
    latest_ah_.erase(run_id);
  }
  return progress;
}

StepCursor::Progress Analyst::diagnose(int64_t run_id) {
  RunDiagnosis& diagnosis = diagnoses_.try_emplace(run_id, store_, run_id).first->second;
  const StepCursor::Progress progress = diagnosis.advance();
  if (const auto correction = diagnosis.take_correction(); correction && on_soc_correction)
    on_soc_correction(run_id, *correction);
  if (progress == StepCursor::Progress::finished) diagnoses_.erase(run_id);
  return progress;
}

StepCursor::Progress Analyst::forget(int64_t run_id) {
  analyses_.erase(run_id);
  diagnoses_.erase(run_id);
  {
    const std::lock_guard lock(mutex_);
    latest_ah_.erase(run_id);
  }
  return sweep_some(store_, run_id) ? StepCursor::Progress::more : StepCursor::Progress::finished;
}

bool Analyst::work(bool on_all) {
  std::set<int64_t> runs;
  {
    const std::lock_guard lock(mutex_);
    runs = std::exchange(pressing_, {});
    if (on_all) runs.merge(std::exchange(changed_, {}));
  }
  bool more = false;
  const auto is_gone = [this](int64_t run_id) {
    return store_.read([&](Database& database) { return !run_exists(database, run_id); });
  };
  // Each on its own, so that a fault in one does not starve the other.
  const auto attempt = [&](int64_t run_id, StepCursor::Progress (Analyst::*part)(int64_t), auto& open) {
    try {
      if ((this->*(is_gone(run_id) ? &Analyst::forget : part))(run_id) != StepCursor::Progress::more) return;
      more = true;
      notify(run_id, /*soon=*/true);
    } catch (const std::exception& error) {
      // The test goes on without it. The next attempt starts from what was last saved.
      open.erase(run_id);
      // A run that was deleted just now has not failed.
      const bool just_deleted = dynamic_cast<const std::bad_optional_access*>(&error) != nullptr && is_gone(run_id);
      if (!just_deleted && reported_.insert(run_id).second) {
        journal_.log({"analysis_failed", "run " + std::to_string(run_id) + ": " + error.what(), Severity::warning});
      }
      notify(run_id, /*soon=*/false);
    }
  };
  for (const int64_t run_id : runs) {
    attempt(run_id, &Analyst::estimate, analyses_);
    attempt(run_id, &Analyst::diagnose, diagnoses_);
  }
  return more;
}

double Analyst::tick(double now_s) {
  const double period_s = 5 * journal_.commit_period_s();
  // On a full rack some run always has news, and a look at all the others costs as much as their samples do.
  const bool on_all = now_s >= all_seen_s_ + period_s;
  if (on_all) all_seen_s_ = now_s;
  return work(on_all) ? now_s : all_seen_s_ + period_s;
}

void Analyst::catch_up() {
  while (work(/*on_all=*/true)) {
  }
}

}  // namespace cellbench
