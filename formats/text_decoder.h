#pragma once

#include <string>
#include <string_view>

namespace cellbench {

/// Turns the blocks of a text file into UTF-8 with "\n" line ends and no byte-order mark. It reads UTF-8 and UTF-16,
/// and takes a byte that is not UTF-8 for Windows-1252.
class TextDecoder {
 public:
  /// `source` names the file in errors. Up to `stray_limit` control characters become U+FFFD; more make it binary.
  explicit TextDecoder(std::string source, size_t stray_limit = 0)
      : source_(std::move(source)), stray_limit_(stray_limit) {}

  /// Appends to `out`. The first block settles the encoding. Throws InputError if the content is binary.
  void decode(std::string_view block, std::string& out);
  /// Call it after the last block, which may have ended inside a character.
  void finish(std::string& out);

  bool assumed_code_page() const { return assumed_code_page_; }
  bool saw_stray_bytes() const { return stray_count_ > 0; }

 private:
  enum class Encoding { undecided, utf8, utf16_little, utf16_big };

  std::string_view detect_encoding(std::string_view block);
  /// These return how many bytes they used.
  size_t decode_utf8(std::string_view bytes, bool last, std::string& out);
  size_t decode_utf16(std::string_view bytes, std::string& out);
  void put(char32_t character, std::string& out);

  std::string source_;
  size_t stray_limit_;
  size_t stray_count_ = 0;
  Encoding encoding_ = Encoding::undecided;
  std::string pending_;  ///< The start of a character that the next block completes.
  bool after_carriage_return_ = false;
  bool assumed_code_page_ = false;
};

}  // namespace cellbench
