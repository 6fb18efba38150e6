#include "formats/text_decoder.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "core/errors.h"
#include "formats/binary_files.h"

namespace cellbench {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kReplacement = 0xFFFD;
constexpr char32_t kDosEndOfFile = 0x1A;

/// Bytes 0x80 to 0x9F; the rest of Windows-1252 equals Unicode.
constexpr std::u16string_view kWindows1252 = u"€\uFFFD‚ƒ„…†‡ˆ‰Š‹Œ\uFFFDŽ\uFFFD\uFFFD‘’“”•–—˜™š›œ\uFFFDžŸ";
static_assert(kWindows1252.size() == 32);

uint8_t byte_at(std::string_view bytes, size_t at) { return static_cast<uint8_t>(bytes[at]); }

bool is_surrogate(char32_t character) { return character >= 0xD800 && character <= 0xDFFF; }

/// The length of the run at the start that needs no change.
size_t plain_length(std::string_view bytes) {
  const auto is_plain = [](auto c) { return (c >= ' ') | (c == '\n') | (c == '\t'); };
  // As signed bytes, those above ASCII are below the blank too.
  using Sixteen = int8_t __attribute__((vector_size(16)));
  size_t length = 0;
  for (Sixteen some; length + sizeof some <= bytes.size(); length += sizeof some) {
    std::memcpy(&some, bytes.data() + length, sizeof some);
    const auto halves = std::bit_cast<std::array<uint64_t, 2>>(is_plain(some));
    if ((halves[0] & halves[1]) != UINT64_MAX) break;
  }
  while (length < bytes.size() && is_plain(static_cast<int8_t>(bytes[length])) != 0) ++length;
  return length;
}

struct Utf8Character {
  char32_t value = 0;
  size_t length = 0;  ///< 0 if the bytes are not UTF-8.
};

Utf8Character read_utf8(std::string_view bytes) {
  const uint8_t lead = byte_at(bytes, 0);
  if (lead < 0x80) return {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return {};
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (bytes.size() < length) return {};
  char32_t value = lead & (0x7FU >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((byte_at(bytes, i) & 0xC0U) != 0x80) return {};
    value = value << 6U | (byte_at(bytes, i) & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  if (value < kSmallest[length] || value > 0x10FFFF || is_surrogate(value)) return {};
  return {value, length};
}

void append_utf8(char32_t character, std::string& out) {
  constexpr std::array<char32_t, 4> kLead = {0, 0xC0, 0xE0, 0xF0};
  unsigned following = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  out += static_cast<char>(kLead[following] | character >> (6 * following));
  while (following-- > 0) out += static_cast<char>(0x80U | (character >> (6 * following) & 0x3FU));
}

}  // namespace

void TextDecoder::decode(std::string_view block, std::string& out) {
  if (encoding_ == Encoding::undecided) block = detect_encoding(block);
  std::string joined;
  if (!pending_.empty()) {
    joined = pending_ + std::string(block);
    block = joined;
  }
  // A power cut can leave any number of zeros at a file's end. Enough are held back to be refused if more follows.
  const bool is_utf8 = encoding_ == Encoding::utf8;
  const size_t end = is_utf8 ? block.find_last_not_of('\0') + 1 : block.size();
  const size_t used = is_utf8 ? decode_utf8(block.substr(0, end), false, out) : decode_utf16(block, out);
  pending_ = block.substr(used, end - used + stray_limit_ + 1);
}

void TextDecoder::finish(std::string& out) {
  if (pending_.empty()) return;
  if (encoding_ != Encoding::utf8) {
    throw InputError({source_}, "the UTF-16 text is cut off inside a character", "Copy the whole file again.");
  }
  while (pending_.ends_with(std::string_view("\0\0", 2))) pending_.pop_back();
  decode_utf8(pending_, true, out);
  pending_.clear();
}

std::string_view TextDecoder::detect_encoding(std::string_view block) {
  refuse_known_binary(block, source_);
  if (block.starts_with("\xFF\xFE") || block.starts_with("\xFE\xFF")) {
    encoding_ = block.front() == '\xFF' ? Encoding::utf16_little : Encoding::utf16_big;
    return block.substr(2);
  }
  // In UTF-16 every other byte of ASCII text is zero. A run of zeros at the end says nothing of that.
  const std::string_view head = block.substr(0, std::min<size_t>(1024, block.find_last_not_of('\0') + 2));
  std::array<size_t, 2> zeros = {};
  for (size_t i = 0; i < head.size(); ++i) zeros[i % 2] += head[i] == 0 ? 1 : 0;
  encoding_ = Encoding::utf8;
  if (zeros[0] > head.size() / 4) encoding_ = Encoding::utf16_big;
  if (zeros[1] > head.size() / 4) encoding_ = Encoding::utf16_little;
  return block;
}

size_t TextDecoder::decode_utf8(std::string_view bytes, bool last, std::string& out) {
  size_t at = 0;
  while (at < bytes.size()) {
    if (!after_carriage_return_) {
      const size_t length = plain_length(bytes.substr(at));
      out.append(bytes, at, length);
      at += length;
      if (at == bytes.size()) break;
    }
    const Utf8Character character = read_utf8(bytes.substr(at));
    if (character.length > 0) {
      put(character.value, out);
      at += character.length;
    } else if (!last && bytes.size() - at < 4) {
      break;
    } else {
      const uint8_t byte = byte_at(bytes, at++);
      put(byte < 0xA0 ? kWindows1252[byte - 0x80] : byte, out);
      assumed_code_page_ = true;
    }
  }
  return at;
}

size_t TextDecoder::decode_utf16(std::string_view bytes, std::string& out) {
  const size_t high = encoding_ == Encoding::utf16_little ? 1 : 0;
  const auto unit_at = [&](size_t at) -> char32_t {
    return byte_at(bytes, at + high) * 256U + byte_at(bytes, at + 1 - high);
  };
  size_t at = 0;
  for (; at + 2 <= bytes.size(); at += 2) {
    char32_t character = unit_at(at);
    if (character >> 10U == 0xD800 >> 10U) {
      if (at + 4 > bytes.size()) break;
      if (unit_at(at + 2) >> 10U == 0xDC00 >> 10U) {
        at += 2;
        character = 0x10000 + ((character & 0x3FFU) << 10U | (unit_at(at) & 0x3FFU));
      }
    }
    put(is_surrogate(character) ? kReplacement : character, out);
  }
  return at;
}

void TextDecoder::put(char32_t character, std::string& out) {
  const bool ends_pair = after_carriage_return_ && character == '\n';
  after_carriage_return_ = character == '\r';
  if (ends_pair || character == kByteOrderMark || character == kDosEndOfFile) return;
  if (character < '\t') {
    if (++stray_count_ > stray_limit_) refuse_as_binary(source_);
    character = kReplacement;
  }
  append_utf8(character == '\r' ? U'\n' : character, out);
}

}  // namespace cellbench
