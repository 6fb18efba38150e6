#pragma once

#include <cstdint>
#include <cstdlib>

#include "protocols/language/expression_parser.h"

namespace cellbench {

inline const Names& fuzz_names() {
  static const Names names = [] {
    Names all = Names::with_signals();
    all.values["cell.max_charge"] = all.values["cell.max_discharge"] = Expression::constant(2, dim::current);
    all.values["x"] = Expression::of_variable(0, dim::number);
    return all;
  }();
  return names;
}

/// Whatever was accepted must also evaluate: to a finite value or to "unknown", and to 0 or 1 if it is a condition.
inline void check_evaluation(const Expression& expression) {
  struct Fixed final : Readings {
    double signal(Signal which) const override { return which == Signal::soc ? kUnknown : 3; }
    double variable(size_t /*slot*/) const override { return 0; }
    double outside(const std::string& /*name*/) const override { return 1; }
    bool ended_on(const std::string& /*end*/) const override { return true; }
    double eis_change(double /*min_frequency_hz*/) const override { return 0.1; }
    double random() override { return 1 - 0x1p-53; }
  } readings;
  const double value = expression.evaluate(readings);
  if (std::isinf(value) || (expression.dimension.truth && value != 0 && value != 1)) std::abort();
}

}  // namespace cellbench
