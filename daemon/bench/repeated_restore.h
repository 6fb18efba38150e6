#pragma once

#include "daemon/store/restore.h"

namespace cellbench {

/// Adds a warning if the store also has the run under another id: its original, or an earlier restore.
void warn_if_repeated(Store& store, RestoredRun& restored);

}  // namespace cellbench
