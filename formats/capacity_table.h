#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/sample.h"
#include "formats/input_file.h"

namespace cellbench {

/// A measured capacity. It has a cycle, a time or a discharge step, and may have all three.
struct ReferenceCapacity {
  std::string cell;  ///< Empty if the table does not name cells.
  std::optional<int64_t> cycle;
  double time_s = kUnknown;
  double capacity_ah = 0;
  std::optional<int64_t> discharge_step;  ///< The step of the time series that measured it.
  std::string flag;                       ///< Why the value is doubtful; empty if it is not.
  long line = 0;
};

/// The rows in the file's order, at least one. Throws InputError. What was skipped or assumed goes to `warnings`.
std::vector<ReferenceCapacity> read_capacity_table(const InputFile& file, std::vector<std::string>* warnings = nullptr);

}  // namespace cellbench
