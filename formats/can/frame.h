#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <string>

namespace cellbench {

inline constexpr size_t kClassicCanBytes = 8;
inline constexpr size_t kMaxCanBytes = 64;
/// By data length code.
inline constexpr std::array<uint8_t, 16> kCanSizesBytes = {0, 1, 2, 3, 4, 5, 6, 7, 8, 12, 16, 20, 24, 32, 48, 64};

/// The code of the shortest frame that holds this many bytes, which are at most kMaxCanBytes.
inline size_t can_length_code(size_t size_bytes) {
  return static_cast<size_t>(std::ranges::lower_bound(kCanSizesBytes, size_bytes) - kCanSizesBytes.begin());
}

struct CanId {
  static constexpr uint32_t kMaxStandard = 0x7FF;
  static constexpr uint32_t kMaxExtended = 0x1FFFFFFF;
  /// Marks an extended id in DBC files and in SocketCAN alike.
  static constexpr uint32_t kExtendedFlag = 0x80000000;

  uint32_t number = 0;
  bool extended = false;

  static CanId from_flagged(uint32_t flagged) { return {flagged & ~kExtendedFlag, (flagged & kExtendedFlag) != 0}; }
  uint32_t flagged() const { return extended ? number | kExtendedFlag : number; }
  bool valid() const { return number <= (extended ? kMaxExtended : kMaxStandard); }
  /// Three hex digits, or eight if it is extended.
  std::string hex() const;
  bool operator==(const CanId&) const = default;
};

struct CanFrame {
  enum class Kind : uint8_t { data, remote, error };

  double time_s = 0;  ///< Unix time in a log; on the monotonic clock from a link.
  CanId id;
  Kind kind = Kind::data;
  bool fd = false;
  bool rate_switch = false;
  uint8_t size_bytes = 0;  ///< 0 for a remote frame.
  std::array<uint8_t, kMaxCanBytes> data{};

  std::string data_hex() const;
};

/// -1 if it is no hex digit.
inline int hex_digit(char c) {
  if (c >= '0' && c <= '9') return c - '0';
  const char letter = static_cast<char>(static_cast<unsigned char>(c) | 0x20U);
  return letter >= 'a' && letter <= 'f' ? letter - 'a' + 10 : -1;
}

/// The value of up to eight hex digits; -1 if there is anything else among them.
inline int64_t hex_number(std::string_view digits) {
  int64_t number = 0;
  for (const char c : digits) {
    const int digit = hex_digit(c);
    if (digit < 0) return -1;
    number = number * 16 + digit;
  }
  return number;
}

}  // namespace cellbench
