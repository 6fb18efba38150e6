// The integers and floats that blocks of samples and archives are made of.
#pragma once

#include <bit>
#include <string>

#include "daemon/store/database.h"

namespace cellbench {

/// LEB128.
inline void put_varint(std::string& out, uint64_t value) {
  for (; value >= 0x80; value >>= 7U) out += static_cast<char>(value | 0x80U);
  out += static_cast<char>(value);
}

/// Zigzag, so that a small negative number is short too.
inline void put_signed_varint(std::string& out, int64_t value) {
  put_varint(out, value < 0 ? ~(static_cast<uint64_t>(value) << 1U) : static_cast<uint64_t>(value) << 1U);
}

template <class Unsigned>
void put_little_endian(std::string& out, Unsigned value) {
  for (unsigned shift = 0; shift < 8 * sizeof(Unsigned); shift += 8) out += static_cast<char>(value >> shift);
}

inline void put_double(std::string& out, double value) { put_little_endian(out, std::bit_cast<uint64_t>(value)); }

/// Reads them back. Throws StoreError with `complaint` if the bytes run out.
struct ByteCursor {
  std::string_view rest;
  const char* complaint;

  uint64_t varint() {
    uint64_t value = 0;
    for (unsigned shift = 0; shift < 64 && !rest.empty(); shift += 7) {
      const auto byte = static_cast<unsigned char>(rest.front());
      rest.remove_prefix(1);
      value |= uint64_t{byte & 0x7FU} << shift;
      if (byte < 0x80) return value;
    }
    fail();
  }

  int64_t signed_varint() {
    const uint64_t value = varint();
    return static_cast<int64_t>((value >> 1U) ^ (0 - (value & 1U)));
  }

  std::string_view take(size_t size) {
    if (size > rest.size()) fail();
    const std::string_view taken = rest.substr(0, size);
    rest.remove_prefix(size);
    return taken;
  }

  template <class Unsigned>
  Unsigned little_endian() {
    Unsigned value = 0;
    const std::string_view bytes = take(sizeof(Unsigned));
    for (unsigned i = 0; i < sizeof(Unsigned); ++i) value |= Unsigned{static_cast<unsigned char>(bytes[i])} << (8 * i);
    return value;
  }

  double real() { return std::bit_cast<double>(little_endian<uint64_t>()); }

  [[noreturn]] void fail() const { throw StoreError(complaint, true); }
};

}  // namespace cellbench
