// Fixtures in other encodings and packings.
#pragma once

#include <zlib.h>

#include <stdexcept>
#include <string>
#include <string_view>

#include "tests/support/scratch.h"

namespace cellbench {

inline std::string utf16_bytes(std::u16string_view text, bool big_endian = false) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit & 0xFFU);
    bytes += static_cast<char>(big_endian ? unit & 0xFFU : unit >> 8U);
  }
  return bytes;
}

/// Returns the file's path.
inline std::string write_gzip(const Scratch& scratch, const std::string& name, std::string_view bytes) {
  std::string path = scratch.path() / name;
  gzFile file = gzopen(path.c_str(), "wb");
  gzwrite(file, bytes.data(), static_cast<unsigned>(bytes.size()));
  if (gzclose(file) != Z_OK) throw std::runtime_error("cannot write " + path);
  return path;
}

}  // namespace cellbench
