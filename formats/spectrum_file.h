#pragma once

#include <string>
#include <vector>

#include "core/spectrum.h"
#include "formats/file_report.h"
#include "formats/input_file.h"
#include "formats/read_options.h"

namespace cellbench {

/// One sweep of an impedance meter.
struct LabSpectrum {
  double soc_pct = kUnknown;        ///< The first that its rows give.
  double temperature_c = kUnknown;  ///< In the mean over its rows.
  Spectrum points;                  ///< From high to low frequency; three or more.
};

/// The sweeps in a spectrum file of any supported kind, in the file's order; at least one. Throws InputError.
/// Without a `report`, a row that would be skipped is an error.
std::vector<LabSpectrum> read_spectrum_file(const InputFile& file, const ReadOptions& options = {},
                                            FileReport* report = nullptr);

}  // namespace cellbench
