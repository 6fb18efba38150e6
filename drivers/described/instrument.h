#pragma once

#include <functional>

#include "drivers/described/wire.h"

namespace cellbench::described {

/// What every capability of a described instrument needs: its identity, readings, alarms and sequences.
/// Failures are DeviceErrors.
class Instrument {
 public:
  /// Whether a value is known to hold a number already, so that writing it can be left out.
  using IsThere = std::function<bool(const Value& value, double number)>;

  /// Throws InputError.
  Instrument(Fields& entry, const DeviceContext& context);

  const Description& description() const { return *description_; }
  Wire& wire() const { return *wire_; }
  const std::string& model() const { return model_; }
  const std::string& serial() const { return serial_; }

  void connect();
  void connect_if_need_be();
  /// Begins a set of readings, in which nothing is asked twice.
  Values& look();
  /// Within the present set of readings. A value that is not valid is a refusal, never a "no".
  bool is_true(const Conditions& conditions);
  /// The same.
  std::string active_alarms();

  /// Takes the steps, then checks the error queue, then reads back: a later step may have undone an earlier one.
  void run(const Steps& steps, const Variables& variables = {}, const IsThere& is_there = nullptr);
  /// Refuses with `otherwise` unless the conditions are met in the time that the instrument has to settle.
  void await(const Conditions& conditions, const Variables& variables, const std::string& otherwise);
  /// Tries every step, whatever is refused. Only the read-back decides.
  void switch_off(const Switching& switching);

  [[noreturn]] void refuse(const std::string& what) const;

 private:
  /// Adds what the step gives to `expected`.
  void take(const Step& step, const Variables& variables, const IsThere& is_there, Conditions& expected);
  std::string complaint(const Condition& unmet, const Variables& variables);

  std::unique_ptr<const Description> description_;
  std::unique_ptr<Wire> wire_;
  Values values_;
  const Clock& clock_;
  std::string expected_serial_;
  std::string model_;
  std::string serial_;
  bool identified_ = false;
};

}  // namespace cellbench::described
