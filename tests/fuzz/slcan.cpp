#include "formats/can/slcan.h"

#include <cstdlib>

using namespace cellbench;

/// Any stream is cut into lines, and a frame that was accepted is written in a form that reads back the same.
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  std::string_view pending(reinterpret_cast<const char*>(data), size);
  for (size_t length = 0; (length = slcan_line_length(pending)) > 0; pending.remove_prefix(length)) {
    const std::optional<CanFrame> frame = parse_slcan_line(pending.substr(0, length));
    if (!frame) continue;
    const std::optional<CanFrame> again = parse_slcan_line(slcan_line(*frame));
    if (!again || again->id != frame->id || again->kind != frame->kind || again->data != frame->data ||
        again->size_bytes != frame->size_bytes) {
      std::abort();
    }
  }
  return 0;
}
