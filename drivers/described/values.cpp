#include "drivers/described/values.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "core/text.h"

namespace cellbench::described {
namespace {

using Type = Value::Type;

constexpr double kMostDecimals = 6;
/// What a float32, or seven digits of text, may lose.
constexpr double kRelativeError = 1e-6;

bool is_whole(const Value& value) {
  return value.mask != 0 || (value.type != Type::float32 && value.type != Type::number);
}

bool is_bits(double raw) { return raw >= 0 && raw <= 0xFFFFFFFF; }

/// Rounded if need be, and unknown if it does not fit.
double fitted(const Value& value, double raw) {
  if (!is_whole(value)) return std::abs(raw) < 1e30 ? raw : kUnknown;
  const auto within = [whole = std::round(raw)](double least, double most) {
    return whole >= least && whole <= most ? whole : kUnknown;
  };
  if (value.mask != 0) return within(0, value.mask >> std::countr_zero(value.mask));
  switch (value.type) {
    case Type::u16:
      return within(0, UINT16_MAX);
    case Type::s16:
      return within(INT16_MIN, INT16_MAX);
    case Type::u32:
      return within(0, UINT32_MAX);
    case Type::s32:
      return within(INT32_MIN, INT32_MAX);
    default:
      return within(0, value.type == Type::word ? static_cast<double>(value.words.size()) - 1 : 1);
  }
}

}  // namespace

bool is_met(const Condition& condition, double number, double tolerance, const Variables& variables) {
  const auto equals = [&](const Operand& operand) { return std::abs(number - operand.of(variables)) <= tolerance; };
  return number >= condition.min && number <= condition.max &&
         (condition.is.empty() || std::ranges::any_of(condition.is, equals)) &&
         std::ranges::none_of(condition.is_not, equals) &&
         (condition.any_bit == 0 || (is_bits(number) && (static_cast<uint32_t>(number) & condition.any_bit) != 0));
}

Values::Line Values::line_of(const Value& value) {
  Line line{value.scale, value.offset};
  // Both are asked each time: anyone at the panel can change them.
  if (value.decimals != nullptr) {
    const double decimals = read(*value.decimals);
    line.step *= decimals >= 0 && decimals <= kMostDecimals ? std::pow(10, -decimals) : kUnknown;
  }
  if (!value.fahrenheit) return line;
  for (const Condition& condition : *value.fahrenheit) {
    if (condition.contains.empty() && !known(read(*condition.value))) return {kUnknown, kUnknown};
  }
  return hold(*value.fahrenheit) ? Line{line.step / 1.8, (line.zero - 32) / 1.8} : line;
}

double Values::read(const Value& value) {
  const Line line = line_of(value);
  double raw = store_.get(value);
  if (!std::isfinite(raw) || std::ranges::count(value.invalid, raw) > 0) return kUnknown;
  if (value.mask != 0) {
    if (!is_bits(raw)) return kUnknown;
    raw = (static_cast<uint32_t>(raw) & value.mask) >> std::countr_zero(value.mask);
  }
  return raw * line.step + line.zero;
}

std::string Values::show(const Value& value) {
  if (value.type == Type::text) return store_.get_text(value);
  const double number = read(value);
  if (value.type != Type::word) return known(number) ? fmt::format("{:.10g}", number) : "no valid number";
  return number >= 0 ? value.words.at(static_cast<size_t>(number)) : "a word that is not listed";
}

double Values::nearest(const Value& value, double number) {
  const Line line = line_of(value);
  return fitted(value, (number - line.zero) / line.step) * line.step + line.zero;
}

bool Values::write(const Value& value, double number) {
  const Line line = line_of(value);
  double raw = fitted(value, (number - line.zero) / line.step);
  if (!known(raw)) return false;
  if (value.mask != 0) {
    const double present = store_.get(value);
    if (!is_bits(present)) return false;
    const uint32_t field = static_cast<uint32_t>(raw) << std::countr_zero(value.mask);
    raw = (static_cast<uint32_t>(present) & ~value.mask) | (field & value.mask);
  }
  // Adding zero turns -0 into 0.
  store_.put(value, raw + 0.0);
  return true;
}

bool Values::holds(const Condition& condition, const Variables& variables) {
  const Value& value = *condition.value;
  if (value.type == Type::text)
    return lower(store_.get_text(value)).find(lower(condition.contains)) != std::string::npos;
  const double number = read(value);
  const Line line = line_of(value);
  const double rounding =
      is_whole(value) ? 0.501 * std::abs(line.step) : kRelativeError * (std::abs(number) + std::abs(line.zero));
  return is_met(condition, number, value.tolerance + rounding, variables);
}

bool Values::hold(const Conditions& conditions, const Variables& variables) {
  return std::ranges::all_of(conditions, [&](const Condition& one) { return holds(one, variables); });
}

}  // namespace cellbench::described
