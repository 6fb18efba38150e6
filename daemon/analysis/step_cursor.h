#pragma once

#include <span>

#include "daemon/store/runs.h"

namespace cellbench {

inline bool ran_whole(const StepRecord& step) { return step.ended_by != "skipped" && step.ended_by != "stopped"; }

/// Walks through a run's committed steps and their samples, a bounded amount at a time.
struct StepCursor {
  enum class Progress { more, caught_up, finished };

  class Visitor {
   public:
    virtual ~Visitor() = default;
    /// The step is an outline: it says what the step is, not what it measured.
    virtual void begin_step(Database& database, const StepRecord& step) = 0;
    /// Whether the samples of the step that has begun are worth reading.
    virtual bool wants_samples() const = 0;
    virtual void observe(std::span<const Sample> samples) = 0;
    virtual void end_step(const StepRecord& step) = 0;
  };

  static constexpr int64_t kSamplesAtOnce = 65536;

  int64_t step = 1;
  bool step_begun = false;
  int64_t next_sample = 0;

  Progress advance(Database& database, int64_t run_id, Visitor& visitor);
};

}  // namespace cellbench
