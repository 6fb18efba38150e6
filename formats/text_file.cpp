#include "formats/text_file.h"

#include <fmt/format.h>

#include "core/errors.h"
#include "formats/byte_reader.h"
#include "formats/text_decoder.h"

namespace cellbench {

std::string read_text_file(const std::string& path, size_t max_bytes) {
  ByteReader reader(path);
  std::string bytes;
  for (std::string_view block = reader.next_block(); !block.empty(); block = reader.next_block()) {
    if (block.size() > max_bytes - bytes.size()) {
      throw InputError({path}, fmt::format("this file is larger than the limit of {} bytes", max_bytes));
    }
    bytes += block;
  }
  return decode_text(bytes, path);
}

std::string decode_text(std::string_view bytes, const std::string& source) {
  TextDecoder decoder(source);
  std::string text;
  decoder.decode(bytes, text);
  decoder.finish(text);
  return text;
}

}  // namespace cellbench
