// The rows of a spectrum file as they stand, before they are told apart into sweeps.
#pragma once

#include "core/spectrum.h"
#include "formats/file_head.h"
#include "formats/file_report.h"
#include "formats/read_options.h"

namespace cellbench {

struct SpectrumRow {
  ImpedancePoint point;
  double soc_pct = kUnknown;
  double temperature_c = kUnknown;
  long line = 0;
};

struct SpectrumTable {
  std::vector<SpectrumRow> rows;  ///< In the file's order; at least one.
  FileReport report;
  std::optional<Problem> first_skipped;
  Place imaginary_column;
  bool sign_is_known = false;  ///< From the user, or from the maker of the file.

  /// Throws InputError if these points, from high to low frequency, must have the wrong sign.
  void check_sign(const Spectrum& points, long line) const;
};

/// Throws InputError.
SpectrumTable read_spectrum_table(LineReader lines, const ReadOptions& options);

/// For a file that has the columns of both, by what most of its first rows hold.
FileContent content_of(LineReader& lines, const ReadOptions& options);
/// It has a spectrum's columns or marks.
bool may_hold_spectrum(const FileHead& head);

}  // namespace cellbench
