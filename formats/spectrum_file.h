#pragma once

#include <string>
#include <vector>

#include "core/spectrum.h"

namespace cellbench {

/// One sweep of an impedance meter.
struct LabSpectrum {
  double soc_pct = kUnknown;        ///< The first that its rows give.
  double temperature_c = kUnknown;  ///< In the mean over its rows.
  Spectrum points;                  ///< From high to low frequency; three or more.
};

/// The sweeps in a table of frequencies and impedances, in the file's order; at least one. Throws InputError.
/// What was skipped or assumed is added to `warnings`; without them, a row that would be skipped is an error.
std::vector<LabSpectrum> read_spectrum_file(const std::string& path, std::vector<std::string>* warnings = nullptr);

}  // namespace cellbench
