#pragma once

#include "daemon/store/checked_archive.h"
#include "daemon/store/store.h"

namespace cellbench {

struct RestoredRun {
  int64_t id = 0;
  std::vector<std::string> warnings;
};

/// Copies the run in under a new id, in many short transactions. It appears with the last one, whole and over.
/// Throws InputError, with nothing changed, if it would fill the disk.
RestoredRun restore_archive(Store& store, CheckedArchive& archive, double utc_s);

}  // namespace cellbench
