#pragma once

#include <memory>
#include <string>
#include <vector>

#include "formats/line_reader.h"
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
  virtual std::vector<std::string> warnings() const = 0;
};

/// BDF in both header styles, and any table whose labels name time, voltage and current.
std::unique_ptr<SeriesSource> open_plain_series(LineReader lines);
bool is_pulse_table(LineReader& lines);
std::unique_ptr<SeriesSource> open_pulse_series(LineReader lines);

}  // namespace cellbench
