#include "protocols/language/expression.h"

#include <algorithm>

namespace cellbench {
namespace {

using Op = Expression::Op;

/// Sums such as 0.1 + 0.2 should equal what the user expects.
bool nearly_equal(double a, double b) { return std::abs(a - b) <= 1e-12 * std::max(std::abs(a), std::abs(b)); }

double truth(bool holds) { return holds ? 1 : 0; }

double compute(Op op, double a, double b) {
  switch (op) {
    case Op::negate:
      return -a;
    case Op::add:
      return a + b;
    case Op::subtract:
      return a - b;
    case Op::multiply:
      return a * b;
    case Op::divide:
      return b != 0 ? a / b : kUnknown;
    case Op::modulo:
      return b != 0 ? a - b * std::floor(a / b) : kUnknown;
    case Op::less:
      return truth(a < b && !nearly_equal(a, b));
    case Op::less_equal:
      return truth(a < b || nearly_equal(a, b));
    case Op::greater:
      return truth(a > b && !nearly_equal(a, b));
    case Op::greater_equal:
      return truth(a > b || nearly_equal(a, b));
    case Op::equal:
      return truth(nearly_equal(a, b));
    case Op::not_equal:
      return truth(known(a) && known(b) && !nearly_equal(a, b));
    case Op::both:
      return truth(a > 0 && b > 0);
    case Op::either:
      return truth(a > 0 || b > 0);
    case Op::invert:
      return truth(!(a > 0));
    case Op::abs:
      return std::abs(a);
    case Op::min:
      return known(a) && known(b) ? std::min(a, b) : kUnknown;
    case Op::max:
      return known(a) && known(b) ? std::max(a, b) : kUnknown;
    case Op::round:
      return std::round(a);
    case Op::floor:
      return std::floor(a);
    case Op::is_known:
      return truth(known(a));
    default:
      return kUnknown;
  }
}

/// An overflow is as unusable as a missing value.
double finite_or_unknown(double value) { return std::isfinite(value) ? value : kUnknown; }

}  // namespace

Expression Expression::constant(double value, Dimension dimension) {
  return {.dimension = dimension, .value = finite_or_unknown(value)};
}

Expression Expression::of_signal(Signal which, Dimension dimension) {
  return {.op = Op::signal, .dimension = dimension, .slot = static_cast<size_t>(which)};
}

Expression Expression::of_variable(size_t slot, Dimension dimension) {
  return {.op = Op::variable, .dimension = dimension, .slot = slot};
}

Expression Expression::apply(Op op, Dimension dimension, std::vector<Expression> operands) {
  const auto is_constant = [](const Expression& operand) { return operand.op == Op::constant; };
  if (op >= Op::negate && std::all_of(operands.begin(), operands.end(), is_constant)) {
    return constant(compute(op, operands.front().value, operands.back().value), dimension);
  }
  return {.op = op, .dimension = dimension, .operands = std::move(operands)};
}

double Expression::evaluate(Readings& readings) const {
  switch (op) {
    case Op::constant:
      return value;
    case Op::signal:
      return readings.signal(static_cast<Signal>(slot));
    case Op::variable:
      return readings.variable(slot);
    case Op::outside:
      return readings.outside(name) * value;
    case Op::ended_on:
      return truth(readings.ended_on(name));
    case Op::choose:
      return operands[static_cast<size_t>(readings.random() * static_cast<double>(operands.size()))].evaluate(readings);
    default:
      break;
  }
  const double a = operands[0].evaluate(readings);
  const double b = operands.size() > 1 ? operands[1].evaluate(readings) : 0;
  if (op == Op::eis_change) return readings.eis_change(a);
  return finite_or_unknown(op == Op::random ? a + (b - a) * readings.random() : compute(op, a, b));
}

}  // namespace cellbench
