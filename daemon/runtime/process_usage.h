#pragma once

#include "core/sample.h"

namespace cellbench {

/// What this process takes of the machine. What the system does not tell is unknown.
struct ProcessUsage {
  double processor_s = kUnknown;
  double resident_bytes = kUnknown;
  double open_files = kUnknown;
};

ProcessUsage process_usage();

}  // namespace cellbench
