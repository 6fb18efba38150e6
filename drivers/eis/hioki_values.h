// The numbers of a Hioki BT4560.
#pragma once

#include <optional>
#include <string_view>

namespace cellbench::hioki {

inline constexpr double kLowestHz = 0.1;
inline constexpr double kHighestHz = 1050;
/// From here up, a value stands for a fault.
inline constexpr double kFaultValue = 1e8;

/// The nearest frequency that the meter has.
double rounded_hz(double frequency_hz);

struct Reading {
  double re_ohm = 0;
  double im_ohm = 0;
  double voltage_v = 0;

  bool is_fault() const;
};

/// "R,X,V". Nothing if it is anything else.
std::optional<Reading> parse_reading(std::string_view line);

}  // namespace cellbench::hioki
