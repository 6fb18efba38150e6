#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/sample.h"
#include "formats/file_report.h"
#include "formats/input_file.h"
#include "formats/read_options.h"

namespace cellbench {

class LineReader;

/// One row of a recorded time series, in the project's units and sign.
struct SeriesRow {
  Sample sample;
  std::optional<int64_t> cycle;
  std::optional<int64_t> step;  ///< As the file numbers it.
  std::string step_type;        ///< The file's own word, if it has one.
  double utc_s = kUnknown;
  std::string load;  ///< Names the step's load, if the file says that it is a repeated test pulse.
};

/// Streams a recorded time series of any supported kind, plain or gzip, in constant memory.
/// Throws InputError naming line and cause.
class SeriesReader {
 public:
  explicit SeriesReader(const std::string& path, const ReadOptions& options = {});
  SeriesReader(const InputFile& file, const ReadOptions& options);
  SeriesReader(LineReader lines, const ReadOptions& options);
  ~SeriesReader();

  /// False at the end of the file. Time, voltage and current are known, and time never decreases.
  bool next(SeriesRow& row);
  /// What was detected, assumed and skipped so far, for the user.
  FileReport report() const;
  std::vector<std::string> warnings() const { return report().warnings; }
  /// The file's step numbers are places in a tester's program, not a count.
  bool steps_recur() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cellbench
