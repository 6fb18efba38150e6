#include "formats/markup.h"

#include <algorithm>

namespace cellbench {
namespace {

/// The bytes of the character that `text` starts with; 0 if XML forbids it or it is not UTF-8.
size_t character_bytes(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= 0x20 || lead == '\n' || lead == '\t' ? 1 : 0;
  const size_t bytes = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < bytes) return 0;
  unsigned code = lead & (0x7FU >> bytes);
  for (const char c : text.substr(1, bytes - 1)) {
    if ((static_cast<unsigned char>(c) & 0xC0U) != 0x80) return 0;
    code = code << 6U | (static_cast<unsigned char>(c) & 0x3FU);
  }
  if (bytes == 3 && (code < 0x800 || (code >= 0xD800 && code < 0xE000) || code >= 0xFFFE)) return 0;
  return bytes == 4 && (code < 0x10000 || code > 0x10FFFF) ? 0 : bytes;
}

}  // namespace

std::string escape_markup(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const size_t bytes = character_bytes(text);
    const std::string_view character = bytes > 0 ? text.substr(0, bytes) : "\uFFFD";
    result += character == "<" ? "&lt;" : character == ">" ? "&gt;" : character == "&" ? "&amp;" : character;
    text.remove_prefix(std::max<size_t>(bytes, 1));
  }
  return result;
}

}  // namespace cellbench
