#include "formats/can/frame.h"

#include <fmt/format.h>

namespace cellbench {

std::string CanId::hex() const { return fmt::format("{:0{}X}", number, extended ? 8 : 3); }

std::string CanFrame::data_hex() const {
  return fmt::format("{:02X}", fmt::join(data.begin(), data.begin() + size_bytes, ""));
}

}  // namespace cellbench
