#include "formats/can/slcan.h"

namespace cellbench {
namespace {

constexpr size_t kLongestLineBytes = 256;
constexpr size_t kTimeStampDigits = 4;
/// Standard and extended, in turn, of: data, remote, FD, FD with rate switch.
constexpr std::string_view kLetters = "tTrRdDbB";

}  // namespace

size_t slcan_line_length(std::string_view pending) {
  const size_t end = pending.substr(0, kLongestLineBytes).find_first_of("\r\a");
  if (end != std::string_view::npos) return end + 1;
  return pending.size() < kLongestLineBytes ? 0 : kLongestLineBytes;
}

std::optional<CanFrame> parse_slcan_line(std::string_view line) {
  // From an adapter that ends its lines with CR LF.
  if (line.starts_with('\n')) line.remove_prefix(1);
  const size_t letter = line.ends_with(kSlcanDone) ? kLetters.find(line[0]) : std::string_view::npos;
  if (letter == std::string_view::npos) return std::nullopt;
  const bool extended = letter % 2 == 1;
  const bool remote = letter / 2 == 1;
  const size_t id_digits = extended ? 8 : 3;
  line = line.substr(1, line.size() - 2);
  if (line.size() <= id_digits || std::ranges::any_of(line, [](char c) { return hex_digit(c) < 0; })) {
    return std::nullopt;
  }
  CanFrame frame{.id = {static_cast<uint32_t>(hex_number(line.substr(0, id_digits))), extended},
                 .kind = remote ? CanFrame::Kind::remote : CanFrame::Kind::data,
                 .fd = letter / 2 >= 2,
                 .rate_switch = letter / 2 == 3};
  const auto code = static_cast<size_t>(hex_digit(line[id_digits]));
  if (!frame.id.valid() || (!frame.fd && code > kClassicCanBytes)) return std::nullopt;
  frame.size_bytes = remote ? 0 : kCanSizesBytes[code];
  line.remove_prefix(id_digits + 1);
  const size_t data_digits = size_t{2} * frame.size_bytes;
  if (line.size() != data_digits && line.size() != data_digits + kTimeStampDigits) return std::nullopt;
  for (size_t i = 0; i < frame.size_bytes; ++i) frame.data[i] = static_cast<uint8_t>(hex_number(line.substr(2 * i, 2)));
  return frame;
}

std::string slcan_line(const CanFrame& frame) {
  const size_t form = frame.kind == CanFrame::Kind::remote ? 1 : !frame.fd ? 0 : frame.rate_switch ? 3 : 2;
  const size_t code = can_length_code(frame.size_bytes);
  const std::string padding(size_t{2} * (kCanSizesBytes[code] - frame.size_bytes), '0');
  return kLetters[2 * form + (frame.id.extended ? 1 : 0)] + frame.id.hex() + "0123456789ABCDEF"[code] +
         frame.data_hex() + padding + kSlcanDone;
}

}  // namespace cellbench
