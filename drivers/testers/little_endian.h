#pragma once

#include <bit>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>

namespace cellbench {

static_assert(std::endian::native == std::endian::little, "the testers' frames are copied as they lie in memory");

/// The field of a packed frame. Callers check the frame's length first: one that is too short is a bug.
template <class T>
T field_at(std::string_view frame, size_t offset) {
  if (offset + sizeof(T) > frame.size()) throw std::out_of_range("a field lies beyond its frame");
  T value;
  std::memcpy(&value, frame.data() + offset, sizeof value);
  return value;
}

template <class T>
void put_field(std::string& frame, size_t offset, T value) {
  frame.replace(offset, sizeof value, reinterpret_cast<const char*>(&value), sizeof value);
}

}  // namespace cellbench
