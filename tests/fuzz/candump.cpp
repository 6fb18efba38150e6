#include "formats/can/candump.h"

#include <cstdlib>

using namespace cellbench;

/// A frame that was accepted is written in a form that reads back the same.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::optional<CanFrame> frame = parse_candump_line({reinterpret_cast<const char*>(data), size});
  if (!frame) return 0;
  const std::optional<CanFrame> again = parse_candump_frame(candump_text(*frame));
  if (!again || again->id != frame->id || again->kind != frame->kind || again->data != frame->data ||
      again->size_bytes != frame->size_bytes) {
    std::abort();
  }
  return 0;
}
