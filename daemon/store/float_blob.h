#pragma once

#include <bit>
#include <cstring>
#include <vector>

#include "daemon/store/database.h"

namespace cellbench {

static_assert(std::endian::native == std::endian::little && sizeof(float) == 4,
              "floats are stored as they lie in memory");

/// It lasts as long as `values`.
inline Blob blob_of(const std::vector<float>& values) {
  return {{reinterpret_cast<const char*>(values.data()), sizeof(float) * values.size()}};
}

/// Throws StoreError unless there are one or more whole groups of that many.
inline std::vector<float> floats_from(std::string_view bytes, size_t group) {
  if (bytes.empty() || group == 0 || bytes.size() % (sizeof(float) * group) != 0)
    throw StoreError("a list of numbers is damaged", true);
  std::vector<float> values(bytes.size() / sizeof(float));
  std::memcpy(values.data(), bytes.data(), bytes.size());
  return values;
}

}  // namespace cellbench
