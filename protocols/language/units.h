#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace cellbench {

/// What kind of thing a value is: exponents of the base units, or a truth value.
struct Dimension {
  int ampere = 0;
  int volt = 0;
  int second = 0;
  int celsius = 0;
  int kilometre = 0;
  bool truth = false;

  bool operator==(const Dimension&) const = default;
  Dimension times(const Dimension& other, int power) const;
  /// Such as "a voltage".
  std::string describe() const;
};

namespace dim {
inline constexpr Dimension number{};
inline constexpr Dimension truth{.truth = true};
inline constexpr Dimension current{.ampere = 1};
inline constexpr Dimension voltage{.volt = 1};
inline constexpr Dimension time{.second = 1};
inline constexpr Dimension frequency{.second = -1};
inline constexpr Dimension power{.ampere = 1, .volt = 1};
inline constexpr Dimension resistance{.ampere = -1, .volt = 1};
inline constexpr Dimension charge{.ampere = 1, .second = 1};
inline constexpr Dimension energy{.ampere = 1, .volt = 1, .second = 1};
inline constexpr Dimension temperature{.celsius = 1};
inline constexpr Dimension slope{.volt = 1, .second = -1};
inline constexpr Dimension distance{.kilometre = 1};
}  // namespace dim

/// Values are held in A, V, s, °C and km, so a charge is in ampere-seconds.
struct Unit {
  Dimension dimension;
  double factor = 1;
  bool c_rate = false;  ///< `factor` is still to be multiplied by the current that is 1C.
};

/// Letter case is ignored, except where it makes a real difference (MOhm).
std::optional<Unit> find_unit(std::string_view symbol);

/// A value in the unit that people use for its dimension, such as Ah for a charge.
struct Displayed {
  double value;
  std::string unit;

  std::string text() const;
};
Displayed display(double value, const Dimension& dimension);

}  // namespace cellbench
