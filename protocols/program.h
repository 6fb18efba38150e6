#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/cell.h"
#include "core/errors.h"
#include "protocols/language/step.h"

namespace cellbench {

/// What a protocol may ask for on one channel: the cell's operating and pulse limits, narrowed by the instrument's
/// ratings and kept clear of the rack's and the protocol's trip limits.
struct Bounds {
  double min_voltage_v = 0;
  double max_voltage_v = 0;
  double max_charge_a = 0;
  double max_discharge_a = 0;
  double pulse_charge_a = 0;
  double pulse_discharge_a = 0;
  double min_temperature_c = 0;
  double max_temperature_c = 0;

  double max_current_a(int direction, bool pulse) const {
    if (pulse) return direction > 0 ? pulse_charge_a : pulse_discharge_a;
    return direction > 0 ? max_charge_a : max_discharge_a;
  }
};

/// A step that ends on a voltage lets the instrument go this far past it, so that the end is really reached.
inline constexpr double kVoltageHeadroomV = 0.01;

inline constexpr double kLongestPulseS = 30;

struct Instruction {
  enum class Op {
    nothing,
    step,
    jump,              ///< To `target`.
    jump_unless,       ///< To `target` unless `value` holds.
    assign,            ///< `value` to variable `slot`.
    report,            ///< Logs `value` under the name `text`.
    note,              ///< Logs `text`.
    alert,             ///< Logs `text` as an alarm.
    begin_cycle,       ///< The next step that counts starts a new cycle.
    set_temperature,   ///< `value` is the temperature and `second` the soak time.
    every,             ///< To `target` unless `value` has passed a multiple of `second` since variable `slot`.
    begin_checkpoint,  ///< Of kind `text`.
    measure,           ///< Adds the last step's result to the open checkpoint.
    end_checkpoint,
    finish,       ///< Ends the protocol for the reason `text`, through its end handler.
    return_back,  ///< From a checkpoint that an operator asked for.
    halt,
  };

  Op op = Op::nothing;
  /// Names the instruction by its place in the protocol. A saved position uses it, so it outlives an amendment.
  std::string id;
  Place place;
  size_t target = 0;
  size_t slot = 0;
  Expression value;
  Expression second;
  std::string text;
  Step step;
  bool in_cycle = false;
  bool enters_loop = false;  ///< A jump that must not skip the loop merely because a value is unknown.
  bool at_start = false;     ///< `every` also fires when first met.
  uint64_t fingerprint = 0;  ///< Of the protocol text that it came from.
};

struct Variable {
  std::string name;  ///< The compiler's own contain "@".
  Dimension dimension;
  double initial = kUnknown;
};

/// A checked protocol, bound to a cell and a channel.
struct Program {
  std::string name;
  CellType cell;
  Bounds bounds;
  Limits limits;          ///< The tightest of the cell's, the rack's and the protocol's.
  double response_s = 0;  ///< How long the channel's output takes to follow a set point.
  Recording recording;
  uint64_t seed = 1;
  std::optional<Expression> end_of_life;  ///< Tested after each checkpoint.

  std::vector<Instruction> instructions;
  std::vector<Variable> variables;
  size_t on_end = 0;
  size_t on_fault = 0;
  std::map<std::string, size_t> on_demand;  ///< By kind, the checkpoints that an operator can ask for.

  std::map<std::string, Displayed> parameters;
  std::map<std::string, std::string> files;  ///< As JSON, everything from outside the protocol that it used.
  std::vector<Problem> warnings;
};

}  // namespace cellbench
