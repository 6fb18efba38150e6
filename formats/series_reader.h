#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

/// One row of a recorded time series, in the project's units and sign.
struct SeriesRow {
  Sample sample;
  std::optional<int64_t> cycle;
  std::optional<int64_t> step;  ///< As the file numbers it.
  std::string step_type;        ///< The file's own word, if it has one.
  double utc_s = kUnknown;
  std::string load;  ///< Names the step's load, if the file says that it is a repeated test pulse.
};

/// Streams a recorded time series, plain or gzip, in constant memory. Throws InputError naming line and cause.
class SeriesReader {
 public:
  explicit SeriesReader(const std::string& path);
  ~SeriesReader();

  /// False at the end of the file. Time, voltage and current are known, and time never decreases.
  bool next(SeriesRow& row);
  /// What was skipped or assumed so far, for the user.
  std::vector<std::string> warnings() const;

 private:
  struct Impl;
  std::unique_ptr<Impl> impl_;
};

}  // namespace cellbench
