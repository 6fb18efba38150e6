// can decode. It streams, so a log may be of any length.
#include <fmt/format.h>

#include <charconv>
#include <cmath>

#include "daemon/cli/inputs.h"
#include "formats/can/candump.h"
#include "formats/can/codec.h"

namespace cellbench {
namespace {

constexpr size_t kPieceBytes = size_t{1} << 16U;

class Output {
 public:
  Output& operator<<(std::string_view text) {
    buffer_.append(text.data(), text.data() + text.size());
    return *this;
  }

  template <class Number, class... Format>
  void number(Number value, Format... format) {
    // The longest is a time of 309 digits, with its decimals.
    char digits[400];
    buffer_.append(digits, std::to_chars(digits, digits + sizeof digits, value, format...).ptr);
  }

  /// An unscaled integer keeps all its 64 bits, which a double would not.
  void value(const SignalBits& found) {
    const DbcSignal& signal = *found.signal;
    if (!signal.is_float() && signal.scaling.is_identity()) {
      return signal.type == DbcSignal::Type::signed_integer ? number(raw_of(signal, found.bits)) : number(found.bits);
    }
    const double scaled = value_of(signal, found.bits);
    if (std::isfinite(scaled)) return number(scaled);
    *this << "null";
  }

  bool is_full() const { return buffer_.size() >= kPieceBytes; }

  /// False if nobody takes it any more.
  bool flush() {
    const bool written = print_piece({buffer_.data(), buffer_.size()});
    buffer_.clear();
    return written;
  }

 private:
  fmt::memory_buffer buffer_;
};

/// The parser lets only letters, digits and underscores into names, so none needs escaping.
void print_json(const CanFrame& frame, const DbcMessage& message, const std::vector<SignalBits>& signals, Output& out) {
  (out << "{\"time_s\":").number(frame.time_s, std::chars_format::fixed);
  (out << ",\"id\":").number(frame.id.number);
  if (frame.id.extended) out << ",\"extended\":true";
  out << ",\"message\":\"" << message.name << "\",\"signals\":{";
  for (const SignalBits& found : signals) {
    (out << (&found == signals.data() ? "\"" : ",\"") << found.signal->name << "\":").value(found);
  }
  out << "}}\n";
}

void print_text(const CanFrame& frame, const DbcMessage& message, const std::vector<SignalBits>& signals, Output& out) {
  out.number(frame.time_s, std::chars_format::fixed, 6);
  out << "  " << frame.id.hex() << "  " << message.name;
  for (const SignalBits& found : signals) {
    const DbcSignal& signal = *found.signal;
    (out << (&found == signals.data() ? ": " : ", ") << signal.name << " ").value(found);
    if (!signal.unit.empty()) out << " " << signal.unit;
    const auto label = signal.labels.find(raw_of(signal, found.bits));
    if (!signal.is_float() && label != signal.labels.end()) out << " (" << label->second << ")";
  }
  out << "\n";
}

}  // namespace

int can_decode_command(const Arguments& arguments) {
  const Dbc dbc = read_dbc(arguments.dbc);
  for (const std::string& warning : dbc.warnings()) warn(warning);
  CandumpReader log(arguments.file);
  Output out;
  std::vector<SignalBits> signals;
  long frame_count = 0;
  long known_count = 0;
  while (const std::optional<CanFrame> frame = log.next()) {
    ++frame_count;
    const DbcMessage* message = dbc.message_of(*frame);
    if (message == nullptr) continue;
    ++known_count;
    decode(*message, *frame, signals);
    (arguments.json ? print_json : print_text)(*frame, *message, signals, out);
    if (out.is_full() && !out.flush()) break;
  }
  out.flush();
  for (const std::string& warning : log.warnings()) warn(warning);
  fmt::print(stderr, "{} of {} frames are in {}\n", known_count, frame_count, arguments.dbc);
  return 0;
}

}  // namespace cellbench
