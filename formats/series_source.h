#pragma once

#include <memory>
#include <string>
#include <vector>

#include "formats/file_head.h"
#include "formats/series_reader.h"

namespace cellbench {

/// One kind of time-series file. It gives the rows as they stand, in the project's units and sign; SeriesReader
/// checks what holds for every kind. Each kind has a source file, and its opening function here.
class SeriesSource {
 public:
  virtual ~SeriesSource() = default;
  /// Sets every member of `row`. False at the end.
  virtual bool next(SeriesRow& row) = 0;
  /// Of the latest row.
  virtual long line() const = 0;
  virtual FileReport report() const = 0;
  /// A tester's step numbers are places in its program.
  virtual bool steps_recur() const { return false; }
};

/// BDF, testers' exports, and any other table with a time, a voltage and a current.
std::unique_ptr<SeriesSource> open_table_series(LineReader lines, const FileHead& head, const ReadOptions& options);
bool is_pulse_table(const FileHead& head);
std::unique_ptr<SeriesSource> open_pulse_series(LineReader lines);

}  // namespace cellbench
