#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/sample.h"
#include "protocols/language/units.h"

namespace cellbench {

/// The measurements and results that an expression can read.
enum class Signal : uint8_t {
  voltage,
  current,
  power,
  temperature,
  chamber_temperature,
  dvdt,
  time,
  cycle,
  throughput,
  soc,
  soh,
  capacity,
  initial_capacity,
  resistance,
  initial_resistance,
  step_time,
  step_charge,
  step_energy,
  step_distance,
  step_passes,
};

/// Where an expression gets what is not constant. A value that is not known is NaN.
class Readings {
 public:
  virtual ~Readings() = default;
  virtual double signal(Signal which) const = 0;
  virtual double variable(size_t slot) const = 0;
  /// An estimate, a BMS signal or an auxiliary input, in the unit that its name ends with.
  virtual double outside(const std::string& name) const = 0;
  virtual bool ended_on(const std::string& end) const = 0;
  /// The largest relative difference between the last two spectra, from this frequency up.
  virtual double eis_change(double min_frequency_hz) const = 0;
  /// In [0, 1).
  virtual double random() = 0;
};

/// A unit-checked formula. Whatever is constant in it has been worked out already.
struct Expression {
  enum class Op : uint8_t {
    constant,
    signal,
    variable,
    outside,
    ended_on,
    eis_change,
    random,
    choose,
    negate,
    add,
    subtract,
    multiply,
    divide,
    modulo,
    less,
    less_equal,
    greater,
    greater_equal,
    equal,
    not_equal,
    both,
    either,
    invert,
    abs,
    min,
    max,
    round,
    floor,
    is_known,
  };

  Op op = Op::constant;
  Dimension dimension;
  double value = 0;
  size_t slot = 0;  ///< Of a variable or signal.
  std::string name;
  std::vector<Expression> operands;

  static Expression constant(double value, Dimension dimension = dim::number);
  static Expression of_signal(Signal which, Dimension dimension);
  static Expression of_variable(size_t slot, Dimension dimension);
  /// Does not check dimensions.
  static Expression apply(Op op, Dimension dimension, std::vector<Expression> operands);

  std::optional<double> constant_value() const { return op == Op::constant ? std::optional(value) : std::nullopt; }
  template <class Test>
  bool contains(const Test& test) const {
    return test(*this) ||
           std::any_of(operands.begin(), operands.end(), [&](const Expression& e) { return e.contains(test); });
  }
  bool is(Signal which) const { return op == Op::signal && slot == static_cast<size_t>(which); }
  /// A comparison with an unknown value is false.
  double evaluate(Readings& readings) const;
};

}  // namespace cellbench
