#pragma once

#include <functional>
#include <memory>
#include <utility>

#include "core/bms.h"
#include "core/set_point.h"
#include "protocols/engine/state.h"

namespace cellbench {

/// What the engine has to tell. The caller empties it.
struct EngineOutput {
  std::vector<StepRecord> ended_steps;
  std::vector<CheckpointRecord> checkpoints;
  std::vector<Event> events;
  std::string failure;  ///< The protocol cannot go on as it stands; the step stays where it is.
};

/// What the step at the current position needs from the rack.
struct Needs {
  double chamber_c = kUnknown;
  double settled_s = 0;  ///< How long the chamber must have been there.
  bool eis_meter = false;
  bool mid_checkpoint = false;  ///< The temperature must not be taken away now.
};

/// Steps a program. It reads no clock and does no I/O: the same state and inputs always give the same result.
///
///     between --begin_step--> active --take_sample, skip_step, take_spectrum--> between or finished
///     between --begin_wait--> waiting --begin_step--> active
class Engine final : private Readings {
 public:
  using Phase = EngineState::Phase;

  explicit Engine(std::shared_ptr<const Program> program);
  Engine(std::shared_ptr<const Program> program, EngineState state);

  /// Answers the names that start with "estimate.", "bms." or "aux.".
  std::function<double(const std::string&)> outside_signal;
  /// The latest from the pack's BMS, if it has one. Its limits bound the set point, and its weakest cell ends a step.
  const BmsReading* bms = nullptr;
  EngineOutput output;

  /// Accounts for the time since the last sample, and ends the step if one of its ends has fired.
  void take_sample(const Sample& sample);
  /// Only accounts for it: a later sample is in hand already, so the load has gone on whatever this one says.
  void take_earlier_sample(const Sample& sample);
  /// Runs what takes no time, up to the next step or the end. Call it before `needs` when the phase is `between`.
  void advance();
  Needs needs() const;
  /// `next_sample` is the number of samples recorded so far. A step whose end already holds ends at once.
  void begin_step(int64_t next_sample);
  void begin_wait(const std::string& reason, int64_t next_sample);
  void end_wait();
  /// The run is being held with its output off. The time belongs to the step in progress, or else to a wait.
  void hold_until(double time_s, int64_t next_sample);
  /// The output came on only now, some time after the last sample. That time is not the step's.
  void load_started_at(double time_s) { state_.last.time_s = std::max(state_.last.time_s, time_s); }
  /// The result of a meter's sweep, or why there is none.
  void take_spectrum(const Spectrum& spectrum, const std::string& error);

  /// The output went off, or samples stopped, for a reason outside the protocol.
  void interrupt(const std::string& reason);
  /// Time without samples. It counts toward a rest, but not toward a step under load.
  void note_gap(double duration_s, double estimated_ah, bool counts_as_rest);
  /// Adds to the state of charge what it was found to be off by at an earlier time. False, and no change, if it has
  /// been anchored since, or a checkpoint relies on it.
  bool correct_soc(double correction, double counted_since_s);
  void skip_step();
  /// Ends the run where it stands, without its end handler.
  void abort(const std::string& ended_by);
  /// Takes it after the step in progress. False if this channel cannot take that kind.
  bool request_checkpoint(const std::string& kind);
  /// Ends the step in progress for that checkpoint. Afterwards it runs again, for what is left of its time and charge.
  void set_step_aside();
  /// Runs the fault handler, and returns the chamber temperature that it asks for, if any.
  double handle_fault();

  SetPoint set_point() const;
  /// 1 if the step in progress charges, -1 if it discharges, and 0 if it does neither.
  int load_direction() const;
  /// The BMS allows the step no current, although the pack is neither full nor empty. The step waits at 0 A.
  bool is_withheld_by_bms() const;
  /// The time from the last sample to the next moment that matters: an edge of a profile, or the step's end.
  double next_deadline_in_s() const;

  const Program& program() const { return *program_; }
  const std::shared_ptr<const Program>& shared_program() const { return program_; }
  const EngineState& state() const { return state_; }
  Phase phase() const { return state_.phase; }
  const Instruction& instruction() const { return program_->instructions[state_.position]; }
  double soc() const { return signal(Signal::soc); }

 private:
  double signal(Signal which) const override;
  double variable(size_t slot) const override { return state_.variables[slot]; }
  double outside(const std::string& name) const override { return outside_signal ? outside_signal(name) : kUnknown; }
  bool ended_on(const std::string& end) const override { return state_.last_step.ended_by == end; }
  double eis_change(double min_frequency_hz) const override;
  double random() override { return state_.random.uniform(); }

  // interpreter.cpp: what takes no time.
  size_t execute(const Instruction& instruction, size_t position);
  bool rests_on_unknown(const Expression& condition);
  bool is_due(const Instruction& every);
  void set_temperature(const Instruction& instruction);
  void report(const Instruction& instruction);
  void fail(const Instruction& instruction, const std::string& cause);

  // checkpoint_results.cpp
  void begin_checkpoint(const std::string& kind);
  void measure();
  void end_checkpoint();
  void flag_checkpoint(const std::string& reason);

  // engine.cpp and step_control.cpp: the step in progress.
  bool resolve(const Step& step, StepProgress& progress);
  void open_record(const std::string& type, const std::string& text, int64_t next_sample);
  void close_record(const std::string& ended_by);
  void end_step(const std::string& ended_by);
  void set_anchor(double below_full_ah);
  void anchor_soc();
  void account(const Sample& sample, double interval_s);
  const char* fired_end(bool at_start);
  bool has_fired(const End& end, double threshold, bool at_start);
  bool voltage_reached(double threshold_v, bool above, bool at_start) const;
  size_t profile_index() const;
  double capacity_ah() const;

  // pack_limits.cpp: only with a BMS.
  SetPoint within_bms_limits(SetPoint point) const;
  bool bms_allows_none(int direction) const;
  bool pack_is_at_its_end(int direction) const;
  void flag_if_withheld();
  const char* fired_pack_end(bool at_start) const;
  void anchor_soc_to_pack();

  std::shared_ptr<const Program> program_;
  EngineState state_;
  mutable size_t profile_hint_ = 0;  ///< Only saves a search.
};

}  // namespace cellbench
