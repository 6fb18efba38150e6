// Signals to and from the bytes of a frame. "Bits" are a signal's field as it stands, "raw" the number that they
// mean before scaling, and "value" the number after it.
#pragma once

#include "formats/can/dbc.h"

namespace cellbench {

/// Nothing if the frame is too short for the signal, or its selectors choose others.
std::optional<uint64_t> read_bits(const DbcMessage& message, const DbcSignal& signal, const CanFrame& frame);
/// Of an integer signal. An unsigned one above the signed range keeps its bits.
int64_t raw_of(const DbcSignal& signal, uint64_t bits);
/// A float signal may give infinity or NaN.
double value_of(const DbcSignal& signal, uint64_t bits);
/// The nearest that the signal can carry.
uint64_t bits_for(const DbcSignal& signal, double value);
/// Whether the value is within the signal's reach.
bool can_carry(const DbcSignal& signal, double value);

struct SignalBits {
  const DbcSignal* signal = nullptr;
  uint64_t bits = 0;

  bool operator==(const SignalBits&) const = default;
};

/// Replaces `found` by the signals that the frame holds, in the file's order.
void decode(const DbcMessage& message, const CanFrame& frame, std::vector<SignalBits>& found);
/// The frames that carry these signals: one, or as many as their selectors demand. All other bits are zero.
std::vector<CanFrame> encode(const DbcMessage& message, const std::vector<SignalBits>& signals);

}  // namespace cellbench
