#pragma once

#include <string>
#include <string_view>

#include "formats/byte_reader.h"
#include "formats/text_decoder.h"

namespace cellbench {

inline constexpr size_t kMaxLineBytes = size_t{1} << 20;
/// Some testers leave a few binary bytes in the lines above their table.
inline constexpr size_t kMaxStrayBytes = 256;

/// Streams the lines of a text file as UTF-8, whatever its packing, encoding and line ends.
class LineReader {
 public:
  explicit LineReader(const InputFile& file) : path_(file.name), bytes_(file), decoder_(file.name, kMaxStrayBytes) {}

  /// False at the end of the file. `line` has no line end, and is valid until the next call.
  bool next(std::string_view& line);
  /// What next() will give, as far as `bytes` or a little further, unless the file ends before.
  std::string_view peek(size_t bytes);
  /// A reader of its own for the next few thousand lines.
  LineReader preview();

  const std::string& path() const { return path_; }
  /// Of the latest line, from 1.
  long number() const { return number_; }
  /// False if the file stops in the latest line.
  bool line_was_ended() const { return line_was_ended_; }
  bool assumed_code_page() const { return decoder_.assumed_code_page(); }
  bool saw_stray_bytes() const { return decoder_.saw_stray_bytes(); }

 private:
  void refill();

  std::string path_;
  ByteReader bytes_;
  TextDecoder decoder_;
  std::string text_;
  size_t start_ = 0;  ///< Of the next line in text_.
  long number_ = 0;
  bool exhausted_ = false;
  bool line_was_ended_ = true;
};

}  // namespace cellbench
