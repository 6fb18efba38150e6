#pragma once

#include <cstdint>

namespace cellbench {

/// Names one version of a protocol in the library. An id of zero is none.
struct LibraryPlace {
  int64_t id = 0;
  int64_t version = 0;
};

}  // namespace cellbench
