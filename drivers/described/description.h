// An instrument as a JSON description gives it. docs/describing-instruments.md has the format.
#pragma once

#include <list>
#include <map>
#include <memory>

#include "core/document.h"
#include "drivers/links/modbus_link.h"

namespace cellbench::described {

struct Value;

/// What the bench asks for, by the names that steps use.
using Variables = std::map<std::string, double>;

/// A constant, or a variable of the sequence.
struct Operand {
  double number = 0;  ///< With a variable, its sign.
  std::string variable;

  double of(const Variables& variables) const { return variable.empty() ? number : number * variables.at(variable); }
};

/// Every part that is given must be met.
struct Condition {
  const Value* value = nullptr;
  std::vector<Operand> is;  ///< Any one of them.
  std::vector<Operand> is_not;
  double min = -kUnlimited;
  double max = kUnlimited;
  uint32_t any_bit = 0;
  std::string contains;
};
using Conditions = std::vector<Condition>;

/// Something in the instrument that can be read, written or both. A word counts as its position in `words`.
struct Value {
  enum class Type { u16, s16, u32, s32, float32, flag, number, word, text };

  std::string name;
  Type type = Type::number;

  // Over Modbus.
  ModbusRequest::Function table = ModbusRequest::read_holding;  ///< The function that reads it.
  uint16_t address = 0;
  uint16_t registers = 1;
  WordOrder order = WordOrder::high_first;

  // Over SCPI.
  std::string query;
  size_t field = 0;     ///< From 1. With 0 it is the whole reply.
  std::string command;  ///< "{}" stands for the value.
  std::vector<std::string> words;

  bool readable = true;
  bool writable = true;
  uint32_t mask = 0;
  double scale = 1;
  double offset = 0;
  double tolerance = 0;
  std::vector<double> invalid;  ///< Raw numbers that stand for no reading.
  const Value* decimals = nullptr;
  std::optional<Conditions> fahrenheit;  ///< An empty list always holds.

  // Only for the emulator.
  std::optional<double> initial;
  std::string initial_text;
  Conditions writable_if;
  std::vector<const Value*> reset_by;
};

/// Sets a value, sends a command, or refuses.
struct Step {
  Conditions only_if;
  const Value* target = nullptr;
  Operand to;
  std::string command;
  std::string refusal;
  Conditions gives;         ///< What must be read back at the end of the sequence.
  bool reads_back = false;  ///< All that it gives is its own value.
};
using Steps = std::vector<Step>;

/// A number in the description, or one that the instrument is asked for.
struct Rating {
  double number = kUnlimited;
  const Value* value = nullptr;
};

struct Alarm {
  Conditions when;
  std::string text;
  const Value* detail = nullptr;
};

/// How a chamber or a cycler is switched.
struct Switching {
  Conditions is_on;
  Steps on;
  Steps off;
};

struct ChamberPart {
  const Value* air = nullptr;
  const Value* set_point = nullptr;
  Rating min_c;
  Rating max_c;
  Steps set;
  Switching switching;
};

struct CyclerPart {
  const Value* voltage = nullptr;
  const Value* current = nullptr;
  const Value* temperature = nullptr;
  Rating max_voltage_v;
  Rating max_charge_a;
  Rating max_discharge_a;
  Rating max_power_w;
  CyclerInfo info;  ///< Without identity and ratings.
  Steps arm;
  Steps set_current;  ///< For both directions. Empty if `charge` and `discharge` are given.
  Steps charge;
  Steps discharge;
  Steps hold;
  Steps keep_alive;
  Switching switching;
};

struct LinkPart {
  bool is_modbus = true;
  ModbusLink::Defaults modbus;

  bool only_function_16 = false;
  LinkDefaults scpi;
  std::string line_end = "\n";
  std::string error_query;
  bool one_connection = false;
  double settle_s = 1;  ///< How long a read-back may lag its command.
};

/// Its parts point into `values`, so it is never copied.
struct Description {
  Description() = default;
  Description(const Description&) = delete;
  Description& operator=(const Description&) = delete;

  std::string model;
  LinkPart link;
  std::list<Value> values;  ///< Each depends only on earlier ones.
  Conditions identity;
  const Value* model_value = nullptr;
  const Value* serial_value = nullptr;
  std::vector<Alarm> alarms;
  std::optional<ChamberPart> chamber;
  std::optional<CyclerPart> cycler;
  std::map<std::string, const Value*> thermometers;  ///< By port, in lower case.
  std::map<std::string, const Value*> relays;
};

/// The description that a rack file's entry names or holds, with its parameters filled from the entry.
/// Throws InputError.
std::unique_ptr<const Description> read_description(Fields& entry);

/// True if the sequence always sets this variable, and reads it back.
bool verifies(const Steps& steps, const std::string& variable);

}  // namespace cellbench::described
