#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace cellbench {

inline constexpr size_t kMaxLabelBytes = 200;

/// What a column holds. Values come out in s, V, A, °C, W, Ah, km/h, %, Hz, Ω and degrees.
enum class Quantity {
  text,
  count,
  time,
  voltage,
  current,
  temperature,
  power,
  capacity,
  speed,
  grade,
  frequency,
  impedance,
  angle
};

struct ColumnUnit {
  Quantity quantity;
  std::string_view symbol;
  std::string_view spellings;  ///< As label_words() leaves them, with spaces between.
  double multiplier = 1;
  double divisor = 1;  ///< Apart from the multiplier, so that 3700 mV gives exactly 3.7 V.
  double offset = 0;   ///< Added first.

  double convert(double value) const { return (value + offset) * multiplier / divisor; }
};

/// The words of a label in lower case: "Speed (km/h)" gives speed, km, h.
std::vector<std::string> label_words(std::string_view label);
/// The same run together: "speedkmh". Empty for what is too long to be a label.
std::string label_name(std::string_view label);

/// Null if `spelling`, label words run together, is no unit of that quantity.
const ColumnUnit* find_unit(Quantity quantity, std::string_view spelling);
/// What a column without a unit is taken to be in; null where no unit is much likelier than the others.
const ColumnUnit* usual_unit(Quantity quantity);
std::vector<std::string> unit_symbols(Quantity quantity);

inline bool has_units(Quantity quantity) { return quantity != Quantity::text && quantity != Quantity::count; }

}  // namespace cellbench
