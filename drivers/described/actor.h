#pragma once

#include "drivers/described/values.h"
#include "drivers/emulation/emulator.h"

namespace cellbench::described {

/// The emulator's values. Each starts as zero.
class Memory : public Store {
 public:
  virtual void clear() = 0;
  virtual void put_text(const Value& value, const std::string& text) = 0;
};

/// Plays any description, by reading its sequences backwards: whichever one the values in memory agree with says what
/// the power stage or the air is to do.
class Actor {
 public:
  Actor(const Description& description, Memory& memory, const EmulatorContext& context);

  /// As after a power cycle.
  void reset();
  /// Lets time pass, and puts the measurements into memory.
  void advance();
  bool set_alarm(bool active);

  /// A request has come, which feeds the watchdog.
  void contact();
  bool accepts_write(const Value& value);
  /// Does what the description's steps say follows from a write, or from a command without a value.
  void written(const Value& value, bool changed);
  /// False if the command is not known.
  bool commanded(const std::string& command);

 private:
  void make_true(const Condition& condition, const Variables& variables = {});
  void make_false(const Condition& condition);
  void give_off(const Switching& switching);
  const Alarm& alarm_called(const std::string& text) const;
  /// The variables of a sequence, if memory agrees with all its constants.
  std::optional<Variables> match(const Steps& steps);
  SetPoint set_point_in_memory(const CyclerPart& cycler);
  void advance_cycler(const CyclerPart& cycler, double now_s);
  /// Brings the world into line with memory.
  void act();

  const Description& description_;
  Memory& memory_;
  Values values_;
  EmulatorContext context_;
  SimSlot* slot_;
  std::vector<const Step*> steps_;
  bool alarm_held_ = false;
};

}  // namespace cellbench::described
