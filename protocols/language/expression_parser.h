#pragma once

#include <map>
#include <string>
#include <string_view>

#include "core/errors.h"
#include "protocols/language/expression.h"

namespace cellbench {

inline constexpr size_t kMaxExpressionLength = 1000;
inline constexpr int kMaxExpressionDepth = 32;

/// The names that an expression may use, in lower case.
struct Names {
  std::map<std::string, Expression> values;
  Expression one_c = Expression::constant(1, dim::current);

  /// With every Signal under its name.
  static Names with_signals();
};

/// Every way that a step can end, as recorded and as `ended_on` takes it.
const std::vector<std::string>& end_names();

/// Parses a formula such as "min(0.5C, cell.max_charge)". Throws InputError.
Expression parse_expression(std::string_view text, const Names& names, const Place& place);

/// Parses a number with its unit as a person types it: "4,2 V", "C/20", "65 MA". Gives nothing if the text is not
/// shaped like that, and throws InputError if it is but is ambiguous or has an unknown unit.
std::optional<Expression> parse_quantity(std::string_view text, const Names& names, const Place& place);

/// A quantity if it is one, else a formula, with or without braces around it.
Expression parse_value(std::string_view text, const Names& names, const Place& place);

}  // namespace cellbench
