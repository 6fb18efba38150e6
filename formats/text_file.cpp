#include "formats/text_file.h"

#include <fmt/format.h>

#include "core/errors.h"
#include "formats/byte_reader.h"
#include "formats/text_decoder.h"

namespace cellbench {

std::string read_text_file(const std::string& path, size_t max_bytes, std::vector<std::string>* warnings) {
  ByteReader reader(path);
  std::string bytes;
  for (std::string_view block = reader.next_block(); !block.empty(); block = reader.next_block()) {
    if (block.size() > max_bytes - bytes.size()) {
      throw InputError({path}, fmt::format("this file is larger than the limit of {} bytes", max_bytes));
    }
    bytes += block;
  }
  return decode_text(bytes, path, warnings);
}

std::string decode_text(std::string_view bytes, const std::string& source, std::vector<std::string>* warnings) {
  TextDecoder decoder(source);
  std::string text;
  decoder.decode(bytes, text);
  decoder.finish(text);
  if (warnings != nullptr && decoder.assumed_code_page())
    warnings->push_back(source + ": the text is not UTF-8, and is read as Windows-1252");
  return text;
}

}  // namespace cellbench
