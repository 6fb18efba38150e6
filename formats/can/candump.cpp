#include "formats/can/candump.h"

#include <charconv>
#include <cmath>

#include "core/text.h"

namespace cellbench {
namespace {

constexpr uint32_t kErrorFlag = 0x20000000;
constexpr const char* kExpectedLog =
    "Record it with `candump -l` or `candump -L`: a line reads \"(1763824854.831118) can0 356#6E0B0000A000\".";

bool read_id(std::string_view digits, CanFrame& frame) {
  const int64_t number = digits.size() == 3 || digits.size() == 8 ? hex_number(digits) : -1;
  if (number < 0) return false;
  if ((number & kErrorFlag) != 0) frame.kind = CanFrame::Kind::error;
  frame.id = {static_cast<uint32_t>(number) & ~kErrorFlag, digits.size() == 8};
  return frame.id.valid();
}

bool read_data(std::string_view text, CanFrame& frame) {
  const size_t most_bytes = frame.fd ? kMaxCanBytes : kClassicCanBytes;
  while (!text.empty()) {
    if (text[0] == '.') {
      text.remove_prefix(1);
      continue;
    }
    // A length code above 8 on a classic frame adds no data.
    if (text[0] == '_')
      return !frame.fd && frame.size_bytes == most_bytes && text.size() == 2 && hex_digit(text[1]) > 8;
    const int64_t byte = text.size() < 2 ? -1 : hex_number({text.data(), 2});
    if (byte < 0 || frame.size_bytes == most_bytes) return false;
    frame.data[frame.size_bytes++] = static_cast<uint8_t>(byte);
    text.remove_prefix(2);
  }
  return true;
}

std::string_view take_word(std::string_view& text) {
  while (!text.empty() && (text[0] == ' ' || text[0] == '\t')) text.remove_prefix(1);
  size_t length = 0;
  while (length < text.size() && text[length] != ' ' && text[length] != '\t') ++length;
  const std::string_view word = text.substr(0, length);
  text.remove_prefix(length);
  return word;
}

}  // namespace

std::optional<CanFrame> parse_candump_frame(std::string_view text) {
  CanFrame frame;
  const size_t mark = text.find('#');
  if (mark == std::string_view::npos || !read_id(text.substr(0, mark), frame)) return std::nullopt;
  text.remove_prefix(mark + 1);
  if (text.starts_with('R') || text.starts_with('r')) {
    if (frame.kind == CanFrame::Kind::error) return std::nullopt;
    if (text.size() > 2 || hex_number(text.substr(1)) < 0) return std::nullopt;
    frame.kind = CanFrame::Kind::remote;
    return frame;
  }
  if (text.starts_with('#')) {
    const int flags = text.size() < 2 ? -1 : hex_digit(text[1]);
    if (flags < 0) return std::nullopt;
    frame.fd = true;
    frame.rate_switch = flags % 2 == 1;
    text.remove_prefix(2);
  }
  if (!read_data(text, frame)) return std::nullopt;
  return frame;
}

std::optional<CanFrame> parse_candump_line(std::string_view line) {
  const std::string_view stamp = take_word(line);
  if (stamp.size() < 3 || stamp.front() != '(' || stamp.back() != ')') return std::nullopt;
  double time_s = 0;
  const auto [end, error] = std::from_chars(&stamp[1], &stamp.back(), time_s, std::chars_format::fixed);
  if (error != std::errc() || end != &stamp.back() || !std::isfinite(time_s)) return std::nullopt;
  take_word(line);
  std::optional<CanFrame> frame = parse_candump_frame(take_word(line));
  const std::string_view direction = take_word(line);
  if (!(direction.empty() || direction == "R" || direction == "T") || !take_word(line).empty()) return std::nullopt;
  if (frame) frame->time_s = time_s;
  return frame;
}

std::string candump_text(const CanFrame& frame) {
  const CanId id = frame.kind == CanFrame::Kind::error ? CanId{frame.id.number | kErrorFlag, true} : frame.id;
  if (frame.kind == CanFrame::Kind::remote) return id.hex() + "#R";
  return id.hex() + (!frame.fd ? "#" : frame.rate_switch ? "##1" : "##0") + frame.data_hex();
}

std::optional<CanFrame> CandumpReader::next() {
  for (std::string_view line; lines_.next(line);) {
    if (std::optional<CanFrame> frame = parse_candump_line(line)) {
      started_ = true;
      return frame;
    }
    if (trim(line).empty()) continue;
    if (!started_) throw InputError({lines_.path(), lines_.number()}, "this is no candump log", kExpectedLog);
    skipped_.note({lines_.path(), lines_.number()});
  }
  if (!started_) throw InputError({lines_.path()}, "the log holds no frame", kExpectedLog);
  return std::nullopt;
}

std::vector<std::string> CandumpReader::warnings() const {
  std::vector<std::string> all;
  skipped_.append_to(all);
  return all;
}

}  // namespace cellbench
