#include "daemon/learning/run_cells.h"

#include <fmt/format.h>

#include <set>

#include "daemon/analysis/step_cursor.h"

namespace cellbench {
namespace {

/// Withholds the checkpoints, as the live analysis does.
class RunObserver final : public StepCursor::Visitor {
 public:
  RunObserver(Observer& observer, Observations& out) : observer_(observer), out_(out) {}

  void begin_step(Database& /*database*/, const StepRecord& step) override {
    in_checkpoint_ = step.checkpoint != 0;
    if (in_checkpoint_) return observer_.flush(out_);
    observer_.begin_step({step.cycle, step.load, step.chamber_c}, out_);
  }
  bool wants_samples() const override { return !in_checkpoint_; }
  void observe(std::span<const Sample> samples) override { observer_.observe(samples, out_); }
  void end_step(const StepRecord& step) override {
    if (!in_checkpoint_) observer_.end_step(ran_whole(step), out_);
  }

 private:
  Observer& observer_;
  Observations& out_;
  bool in_checkpoint_ = false;
};

}  // namespace

void take_cell_from_runs(Database& database, std::span<const int64_t> run_ids, ModelCard& card) {
  if (run_ids.empty()) throw InputError({.path = "runs"}, "no run is given");
  const RunRow first = existing_run(database, run_ids[0], {.path = "runs"});
  std::set<int64_t> seen;
  for (const int64_t id : run_ids) {
    const RunRow run = existing_run(database, id, {.path = "runs"});
    if (!seen.insert(id).second) throw InputError({.path = "runs"}, fmt::format("run {} is given twice", id));
    if (run.cell == first.cell && run.rated_ah == first.rated_ah && run.series_count == first.series_count) continue;
    throw InputError({.path = "runs"},
                     fmt::format("run {} is of \"{}\" at {:g} Ah, and run {} of \"{}\" at {:g} Ah", first.id,
                                 first.cell, first.rated_ah, id, run.cell, run.rated_ah),
                     "A model is for one cell type.");
  }
  if (card.cell.empty()) card.cell = first.cell;
  card.rated_ah = first.rated_ah;
  card.series_count = first.series_count;
}

ObservedCell observe_run(Store& store, int64_t run_id, const Method& method, const ModelCard& card,
                         const std::function<void()>& between_reads) {
  // The checkpoints first: a run that goes on must not give one whose samples have not been read.
  const auto [run, checkpoints] = store.read([&](Database& database) {
    return std::pair{existing_run(database, run_id), read_checkpoints(database, run_id)};
  });
  ObservedCell cell{.origin = {run.cell_id.empty() ? fmt::format("run {}", run_id) : run.cell_id, run.source, run_id,
                               run.created_utc_s}};
  for (const CheckpointRecord& checkpoint : checkpoints) {
    if (checkpoint.kind != "capacity") continue;
    cell.measurements.push_back({checkpoint.cycle, checkpoint.start_s,
                                 checkpoint.is_true_capacity() ? checkpoint.capacity_ah / run.rated_ah : kUnknown});
  }
  const std::unique_ptr<Observer> observer = method.make_observer(card.settings, {run.rated_ah, run.series_count});
  RunObserver visitor(*observer, cell.observations);
  StepCursor cursor;
  const auto advance = [&](Database& database) {
    return cursor.advance(database, existing_run(database, run_id).id, visitor);
  };
  while (store.read(advance) == StepCursor::Progress::more && cursor.next_sample <= run.sample_count) between_reads();
  return cell;
}

}  // namespace cellbench
