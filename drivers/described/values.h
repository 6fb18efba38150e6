// A description's values in the bench's units, whether a real instrument keeps them or the emulator.
#pragma once

#include "drivers/described/description.h"

namespace cellbench::described {

/// Where the raw numbers are.
class Store {
 public:
  virtual ~Store() = default;
  virtual double get(const Value& value) = 0;
  virtual std::string get_text(const Value& value) = 0;
  /// `raw` fits the value's type.
  virtual void put(const Value& value, double raw) = 0;
};

/// An unknown number meets nothing.
bool is_met(const Condition& condition, double number, double tolerance, const Variables& variables);

/// It throws only what its store throws.
class Values {
 public:
  explicit Values(Store& store) : store_(store) {}

  /// Unknown if the instrument marks it as invalid.
  double read(const Value& value);
  double read(const Rating& rating) { return rating.value != nullptr ? read(*rating.value) : rating.number; }
  /// Text, a word or a number, for people.
  std::string show(const Value& value);
  /// What the value would hold if `number` were written. Unknown if its type has no room for that.
  double nearest(const Value& value, double number);
  /// False, with nothing written, if its type has no room for `number`.
  bool write(const Value& value, double number);

  bool holds(const Condition& condition, const Variables& variables = {});
  bool hold(const Conditions& conditions, const Variables& variables = {});

 private:
  /// number = raw * step + zero
  struct Line {
    double step;
    double zero;
  };

  Line line_of(const Value& value);

  Store& store_;
};

}  // namespace cellbench::described
