#include "formats/can/codec.h"

#include <bit>
#include <cmath>
#include <limits>
#include <set>

namespace cellbench {
namespace {

using Type = DbcSignal::Type;

uint64_t mask_of(unsigned size_bits) { return ~uint64_t{0} >> (64 - size_bits); }

/// Calls `visit(byte's position, shift in the byte, shift in the signal, mask)` for each byte that the signal touches.
template <class Visit>
void for_each_piece(const DbcSignal& signal, Visit&& visit) {
  for (unsigned done = 0; done < signal.size_bits;) {
    const unsigned at = signal.bits_before() + done;
    const unsigned count = std::min(8 - at % 8, signal.size_bits - done);
    visit(at / 8, signal.big_endian ? 8 - at % 8 - count : at % 8,
          signal.big_endian ? signal.size_bits - done - count : done, mask_of(count));
    done += count;
  }
}

std::optional<uint64_t> extract(const DbcSignal& signal, const CanFrame& frame) {
  if (signal.needed_bytes() > frame.size_bytes) return std::nullopt;
  uint64_t bits = 0;
  for_each_piece(signal, [&](unsigned byte, unsigned in_byte, unsigned in_signal, uint64_t mask) {
    bits |= (uint64_t{frame.data[byte]} >> in_byte & mask) << in_signal;
  });
  return bits;
}

void insert(const DbcSignal& signal, uint64_t bits, CanFrame& frame) {
  for_each_piece(signal, [&](unsigned byte, unsigned in_byte, unsigned in_signal, uint64_t mask) {
    const uint64_t others = frame.data[byte] & ~(mask << in_byte);
    frame.data[byte] = static_cast<uint8_t>(others | (bits >> in_signal & mask) << in_byte);
  });
}

bool is_selected(const DbcSignal& signal, std::optional<uint64_t> selector_bits) {
  if (!selector_bits) return false;
  for (const DbcSignal::Range& range : signal.selected_by) {
    if (*selector_bits >= range.low && *selector_bits <= range.high) return true;
  }
  return false;
}

/// The least and the greatest raw value.
std::pair<double, double> reach_of(const DbcSignal& signal) {
  if (signal.type == Type::float32) return {-std::numeric_limits<float>::max(), std::numeric_limits<float>::max()};
  if (signal.type == Type::float64) return {-kUnlimited, kUnlimited};
  const bool is_signed = signal.type == Type::signed_integer;
  const double bound = std::ldexp(1.0, static_cast<int>(signal.size_bits) - (is_signed ? 1 : 0));
  return {is_signed ? -bound : 0, std::floor(std::nextafter(bound, 0))};
}

double nearest_raw(const DbcSignal& signal, double value) {
  const double raw = signal.scaling.raw_of(value);
  return signal.is_float() ? raw : std::round(raw);
}

/// Sets the selectors that bring the signal: each to its given value if that does so, and else to the first that does.
void select(const DbcMessage& message, const DbcSignal& signal, const std::vector<SignalBits>& signals,
            CanFrame& frame) {
  if (!signal.selector) return;
  const DbcSignal& selector = message.signals[*signal.selector];
  select(message, selector, signals, frame);
  const auto given = std::ranges::find(signals, &selector, &SignalBits::signal);
  const bool suits = given != signals.end() && is_selected(signal, given->bits);
  insert(selector, suits ? given->bits : signal.selected_by[0].low, frame);
}

/// Writes the signals that the frame has room for, but leaves the selectors that made that room.
void fill(const DbcMessage& message, const std::vector<SignalBits>& signals, CanFrame& frame) {
  std::vector<SignalBits> present;
  std::set<const DbcSignal*> selectors;
  for (const SignalBits& given : signals) {
    if (!read_bits(message, *given.signal, frame)) continue;
    present.push_back(given);
    for (std::optional<size_t> up = given.signal->selector; up; up = message.signals[*up].selector) {
      selectors.insert(&message.signals[*up]);
    }
  }
  for (const SignalBits& given : present) {
    if (!selectors.contains(given.signal)) insert(*given.signal, given.bits, frame);
  }
}

}  // namespace

std::optional<uint64_t> read_bits(const DbcMessage& message, const DbcSignal& signal, const CanFrame& frame) {
  if (signal.selector && !is_selected(signal, read_bits(message, message.signals[*signal.selector], frame))) {
    return std::nullopt;
  }
  return extract(signal, frame);
}

int64_t raw_of(const DbcSignal& signal, uint64_t bits) {
  const bool negative = signal.type == Type::signed_integer && bits >> (signal.size_bits - 1) != 0;
  return static_cast<int64_t>(negative ? bits | ~mask_of(signal.size_bits) : bits);
}

double value_of(const DbcSignal& signal, uint64_t bits) {
  if (signal.type == Type::float32) return signal.scaling.value_of(std::bit_cast<float>(static_cast<uint32_t>(bits)));
  if (signal.type == Type::float64) return signal.scaling.value_of(std::bit_cast<double>(bits));
  return signal.scaling.value_of(signal.type == Type::signed_integer ? static_cast<double>(raw_of(signal, bits))
                                                                     : static_cast<double>(bits));
}

uint64_t bits_for(const DbcSignal& signal, double value) {
  const auto [least, greatest] = reach_of(signal);
  const double raw = std::clamp(nearest_raw(signal, value), least, greatest);
  if (signal.type == Type::float32) return std::bit_cast<uint32_t>(static_cast<float>(raw));
  if (signal.type == Type::float64) return std::bit_cast<uint64_t>(raw);
  if (!known(raw)) return 0;
  return raw < 0 ? static_cast<uint64_t>(static_cast<int64_t>(raw)) & mask_of(signal.size_bits)
                 : static_cast<uint64_t>(raw);
}

bool can_carry(const DbcSignal& signal, double value) {
  const auto [least, greatest] = reach_of(signal);
  const double raw = nearest_raw(signal, value);
  return raw >= least && raw <= greatest;
}

void decode(const DbcMessage& message, const CanFrame& frame, std::vector<SignalBits>& found) {
  found.clear();
  // Hundreds of signals in a row may hang on one selector.
  size_t selector = message.signals.size();
  std::optional<uint64_t> selector_bits;
  for (const DbcSignal& signal : message.signals) {
    if (signal.selector) {
      if (*signal.selector != selector) {
        selector = *signal.selector;
        selector_bits = read_bits(message, message.signals[selector], frame);
      }
      if (!is_selected(signal, selector_bits)) continue;
    }
    if (const std::optional<uint64_t> bits = extract(signal, frame)) found.push_back({&signal, *bits});
  }
}

std::vector<CanFrame> encode(const DbcMessage& message, const std::vector<SignalBits>& signals) {
  const CanFrame blank{
      .id = message.id, .fd = message.fd, .size_bytes = kCanSizesBytes[can_length_code(message.size_bytes)]};
  std::vector<CanFrame> frames;
  for (const SignalBits& given : signals) {
    const auto carries = [&](const CanFrame& frame) { return read_bits(message, *given.signal, frame).has_value(); };
    if (!given.signal->selector || std::ranges::any_of(frames, carries)) continue;
    select(message, *given.signal, signals, frames.emplace_back(blank));
  }
  if (frames.empty()) frames.push_back(blank);
  for (CanFrame& frame : frames) fill(message, signals, frame);
  return frames;
}

}  // namespace cellbench
