#include "formats/line_reader.h"

#include <fmt/format.h>

#include "core/errors.h"

namespace cellbench {

bool LineReader::next(std::string_view& line) {
  for (;;) {
    const std::string_view rest = std::string_view(text_).substr(start_);
    const size_t end = rest.find('\n');
    line = rest.substr(0, end);
    if (line.size() > kMaxLineBytes) {
      throw InputError({path_, number_ + 1},
                       fmt::format("the line is longer than the limit of {} bytes", kMaxLineBytes));
    }
    const bool ended = end != std::string_view::npos;
    if (!ended && !exhausted_) {
      refill();
      continue;
    }
    if (rest.empty()) return false;
    line_was_ended_ = ended;
    start_ += line.size() + (ended ? 1 : 0);
    ++number_;
    return true;
  }
}

std::string_view LineReader::peek(size_t bytes) {
  while (text_.size() - start_ < bytes && !exhausted_) refill();
  return std::string_view(text_).substr(start_);
}

LineReader LineReader::preview() {
  constexpr size_t kPreviewBytes = size_t{256} << 10U;
  std::string_view text = peek(kPreviewBytes);
  if (!exhausted_) text = text.substr(0, text.rfind('\n') + 1);
  LineReader reader(InputFile(path_, ""));
  reader.text_ = text;
  return reader;
}

void LineReader::refill() {
  text_.erase(0, start_);
  start_ = 0;
  const std::string_view block = bytes_.next_block();
  exhausted_ = block.empty();
  if (exhausted_) {
    decoder_.finish(text_);
  } else {
    decoder_.decode(block, text_);
  }
}

}  // namespace cellbench
