#include "daemon/files/replay.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "core/errors.h"
#include "daemon/analysis/run_analysis.h"
#include "daemon/files/file_steps.h"
#include "daemon/store/samples.h"

namespace cellbench {
namespace {

class Replayer {
 public:
  Replayer(Store& store, int64_t run_id, double rated_ah) : store_(store), run_id_(run_id), counter_(rated_ah) {}

  std::set<const ReferenceCapacity*> used;

  void add(SeriesRow row, const ReferenceCapacity* reference) {
    const Sample& sample = row.sample;
    const double interval_s = sample.time_s - last_.sample.time_s;
    const bool counts = sample_count_ > 0 && interval_s <= kLongestCountedIntervalS;
    const double mean_a = (sample.current_a + last_.sample.current_a) / 2;
    counter_.count(row);
    if (reference != reference_ && used.contains(reference)) reference = nullptr;

    if (sample_count_ == 0 || begins_step(row, last_) || reference != reference_) {
      begin_step(row, reference);
    } else if (counts) {
      step_.measured.add(mean_a, (sample.voltage_v + last_.sample.voltage_v) / 2, interval_s);
      step_.duration_s += interval_s;
    }
    if (known(row.utc_s) && !(std::abs(row.utc_s - sample.time_s - utc_offset_s_) < 0.5)) {
      utc_offset_s_ = row.utc_s - sample.time_s;
      batch_.anchors.push_back({sample.time_s, row.utc_s});
    }
    step_.end_s = sample.time_s;
    step_.end_voltage_v = sample.voltage_v;
    step_.max_temperature_c = std::fmax(step_.max_temperature_c, sample.temperature_c);
    batch_.samples.push_back(sample);
    ++sample_count_;
    last_ = std::move(row);
    if (batch_.samples.size() >= 16 * kSamplesPerBlock) commit(RunState::running, {});
  }

  void finish(RunState state, const std::string& reason) {
    end_step(nullptr);
    commit(state, reason);
  }

 private:
  void end_step(const ReferenceCapacity* next) {
    if (sample_count_ == 0) return;
    step_.ended_by = "file";
    batch_.steps.push_back(step_);
    if (reference_ == nullptr || reference_ == next) return;
    batch_.checkpoints.push_back({.number = step_.checkpoint,
                                  .kind = "capacity",
                                  .cycle = checkpoint_cycle_,
                                  .start_s = checkpoint_start_s_,
                                  .end_s = step_.end_s,
                                  .capacity_ah = reference_->capacity_ah,
                                  .flag = reference_->flag});
  }

  void begin_step(const SeriesRow& row, const ReferenceCapacity* reference) {
    end_step(reference);
    if (reference != nullptr && used.insert(reference).second) {
      checkpoint_start_s_ = row.sample.time_s;
      checkpoint_cycle_ = row.cycle.value_or(0);
    }
    reference_ = reference;
    step_ = {.number = step_.number + 1,
             .cycle = row.cycle.value_or(0),
             .in_cycle = true,
             .checkpoint = reference != nullptr ? static_cast<int64_t>(used.size()) : 0,
             .type = row.step_type,
             .text = row.step ? fmt::format("Step {} of the file", *row.step) : "",
             .load = row.load,
             .first_sample = sample_count_,
             .start_s = row.sample.time_s,
             .start_voltage_v = row.sample.voltage_v};
  }

  void commit(RunState state, const std::string& reason) {
    batch_.run_id = run_id_;
    if (state == RunState::running) batch_.steps.push_back(step_);
    batch_.progress = {state, reason, step_.cycle, step_.end_s};
    store_.write([&](Database& database) { write_batch(database, std::exchange(batch_, {})); });
  }

  Store& store_;
  int64_t run_id_;
  Batch batch_;
  StepRecord step_;
  SeriesRow last_;
  int64_t sample_count_ = 0;
  CycleCounter counter_;
  const ReferenceCapacity* reference_ = nullptr;
  double checkpoint_start_s_ = 0;
  int64_t checkpoint_cycle_ = 0;
  double utc_offset_s_ = kUnknown;
};

}  // namespace

RunRow run_to_replay(const std::string& name, double rated_ah, double utc_s) {
  return {.name = name, .source = "replay", .cell_definition = "null", .rated_ah = rated_ah, .created_utc_s = utc_s};
}

void set_cell_type(RunRow& run, const CellType& cell) {
  run.cell = cell.name;
  run.cell_definition = cell.definition;
  run.rated_ah = cell.rated_ah;
  run.series_count = cell.series_count();
}

int64_t replay(SeriesReader& reader, const std::vector<ReferenceCapacity>& references, const RunRow& run, Store& store,
               std::vector<std::string>& warnings) {
  SeriesRow row;
  if (!reader.next(row)) throw InputError({run.name}, "it has no samples");
  ReferenceFinder finder(references, row, run.rated_ah);
  int64_t run_id = 0;
  store.write([&](Database& database) { run_id = create_run(database, run); });
  Replayer replayer(store, run_id, run.rated_ah);
  try {
    do {
      replayer.add(row, finder.find(row));
    } while (reader.next(row));
    if (replayer.used.empty() && !references.empty()) {
      throw InputError({run.name}, "none of the reference capacities has a step, time or cycle that is in this file");
    }
  } catch (const InputError& error) {
    replayer.finish(RunState::stopped, error.what());
    throw;
  }
  replayer.finish(RunState::completed, "end of file");

  for (const std::string& warning : reader.warnings()) warnings.push_back(warning);
  const auto flagged =
      std::count_if(replayer.used.begin(), replayer.used.end(), [](const auto* r) { return !r->flag.empty(); });
  if (flagged > 0) warnings.push_back(fmt::format("{} flagged capacities are not used as truth", flagged));
  if (const size_t missing = references.size() - replayer.used.size(); missing > 0) {
    warnings.push_back(fmt::format("{} of the {} capacities were not found in the file", missing, references.size()));
  }
  for (RunAnalysis analysis(store, run_id); analysis.advance() == RunAnalysis::Progress::more;) {
  }
  return run_id;
}

}  // namespace cellbench
