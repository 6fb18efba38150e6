// PalmSens's MethodSCRIPT as text.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "core/spectrum.h"

namespace cellbench::methodscript {

/// A number as a script writes it: an integer with an SI suffix, such as "5m".
std::string format_literal(double value);
std::optional<double> parse_literal(std::string_view text);

struct Sweep {
  std::span<const double> frequencies_hz;
  double amplitude_a = 0;  ///< As the instrument counts it.
  double current_range_a = 0;
  double voltage_range_v = 0;
};

/// From "e" to the empty line. A loop is log-spaced, so frequencies that are not get further loops.
std::string sweep_script(const Sweep& sweep);

struct Package {
  ImpedancePoint point;  ///< A value that the instrument gives as "nan" is unknown.
  bool overloaded = false;
};

/// A "P" line without its line end. Nothing if it is malformed or lacks one of the three values.
std::optional<Package> parse_package(std::string_view line);
std::string format_package(const Package& package);

}  // namespace cellbench::methodscript
