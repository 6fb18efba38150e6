// What dry runs have shown of each step of a program, and a walk through the program that uses it instead of a cell.
// A dry run takes seconds for a month; a walk takes milliseconds for a year, and can start wherever a run stands.
#pragma once

#include <atomic>
#include <map>
#include <memory>

#include "protocols/engine/state.h"

namespace cellbench {

/// Steps with the same place and text, which is all that the record of a real step says of its instruction.
using StepKind = size_t;

/// How one step went on the simulated cell.
struct StepOutcome {
  int64_t cycle = 0;
  int64_t nth = 0;    ///< Steps of its kind before it in that cycle.
  double wait_s = 0;  ///< For the chamber, before it.
  double duration_s = 0;
  double left_s = kUnknown;  ///< From its end to the run's, if the dry run got that far.
  Throughput measured;
  double end_voltage_v = kUnknown;
  double temperature_c = kUnknown;
  double end_soc = kUnknown;
  std::string ended_by;
};

/// The steps of one kind in one cycle.
struct StepTotal {
  int64_t cycle = 0;
  StepKind kind = 0;
  int64_t count = 0;
  double duration_s = 0;
  bool is_timed = true;  ///< Each ended on its time.
};

/// Where a walk starts, and how the real cell differs from the simulated one.
struct WalkStart {
  EngineState state;
  std::map<StepKind, int64_t> done_in_cycle;
  std::map<StepKind, double> pace;  ///< Real time over planned time.
  double general_pace = 1;          ///< For the other kinds, unless they end on their time.
};

struct Walk {
  double remaining_s = kUnknown;
  std::string obstacle;  ///< Why that is not known.
};

/// For one thread at a time. It depends on nothing but the program, so identical runs share one.
class RunPlan {
 public:
  /// Its work ends early once `stopping` is set.
  RunPlan(std::shared_ptr<const Program> program, const std::atomic<bool>& stopping);

  /// Makes a further dry run whenever it comes to a step that none has reached.
  Walk walk(const WalkStart& start) { return walk(start, nullptr); }

  const std::shared_ptr<const Program>& program() const { return program_; }
  std::optional<StepKind> kind_of(const std::string& path, const std::string& text) const;
  /// In a walk from the start at the simulated cell's pace. Null if that had no such step.
  const StepTotal* planned(int64_t cycle, StepKind kind) const;
  /// Whether its course depends on the cell's capacity or resistance, or on an estimate of them.
  bool depends_on_aging() const { return depends_on_aging_; }

 private:
  class Walker;

  Walk walk(const WalkStart& start, std::vector<StepTotal>* totals);
  void rehearse(const EngineState* from);
  const StepOutcome* outcome(size_t position, int64_t cycle, int64_t nth) const;

  std::shared_ptr<const Program> program_;
  const std::atomic<bool>& stopping_;
  std::map<std::pair<std::string, std::string>, StepKind> kinds_;
  std::vector<StepKind> kind_at_;                   ///< By position in the program.
  std::vector<std::vector<StepOutcome>> outcomes_;  ///< The same, each in the order that they ran.
  std::vector<bool> rehearsed_from_;                ///< The same.
  std::vector<bool> is_endless_;                    ///< The same: a walk from the start still came by after years.
  std::vector<StepTotal> planned_;                  ///< By cycle.
  int rehearsals_ = 0;
  bool depends_on_aging_ = false;
};

}  // namespace cellbench
