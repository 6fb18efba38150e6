#include "daemon/analysis/step_cursor.h"

#include <utility>

#include "daemon/store/samples.h"

namespace cellbench {
namespace {

constexpr int64_t kStepsAtOnce = 256;

}  // namespace

StepCursor::Progress StepCursor::advance(Database& database, int64_t run_id, Visitor& visitor) {
  const RunRow run = find_run(database, run_id).value();
  const bool run_is_over = is_over(run.progress.state);
  const std::vector<StepRecord> steps = read_step_outlines(database, run_id, step, kStepsAtOnce + 1);
  const int64_t stop_at_sample = next_sample + kSamplesAtOnce;
  std::vector<Sample> block;
  int64_t block_start = 0;

  for (size_t i = 0; i < steps.size(); ++i) {
    if (static_cast<int64_t>(i) == kStepsAtOnce) return Progress::more;
    const bool is_latest = i + 1 == steps.size();
    const int64_t end = is_latest ? run.sample_count : steps[i + 1].first_sample;
    if (!std::exchange(step_begun, true)) visitor.begin_step(database, steps[i]);
    if (!visitor.wants_samples()) next_sample = end;
    while (next_sample < end) {
      if (next_sample >= stop_at_sample) return Progress::more;
      if (next_sample >= block_start + static_cast<int64_t>(block.size())) {
        block = read_samples(database, run_id, block_start = next_sample);
        if (block.empty()) throw StoreError("samples are missing from the database", true);
      }
      std::span<const Sample> samples = std::span(block).subspan(static_cast<size_t>(next_sample - block_start));
      samples = samples.first(std::min(samples.size(), static_cast<size_t>(end - next_sample)));
      visitor.observe(samples);
      next_sample += static_cast<int64_t>(samples.size());
    }
    if (is_latest && !run_is_over) return Progress::caught_up;
    visitor.end_step(steps[i]);
    step = steps[i].number + 1;
    step_begun = false;
  }
  return run_is_over ? Progress::finished : Progress::caught_up;
}

}  // namespace cellbench
