// Sources: formats/can/dbc_parser.cpp
#include <cstdlib>

#include "core/errors.h"
#include "core/random.h"
#include "formats/can/codec.h"

using namespace cellbench;

namespace {

/// Whatever was accepted must decode any frame, and a signal that is encoded alone must come back.
void check(const DbcMessage& message, Random& random) {
  CanFrame frame{.id = message.id, .size_bytes = kCanSizesBytes[random.next() % kCanSizesBytes.size()]};
  for (uint8_t& byte : frame.data) byte = static_cast<uint8_t>(random.next() % 2 == 0 ? random.next() : 1);
  std::vector<SignalBits> signals;
  decode(message, frame, signals);
  encode(message, signals);
  for (const SignalBits& found : signals) {
    const DbcSignal& signal = *found.signal;
    if (read_bits(message, signal, frame) != found.bits) std::abort();
    if (bits_for(signal, value_of(signal, found.bits)) >> (signal.size_bits - 1) > 1) std::abort();
    if (signal.selector || signal.needed_bytes() > message.size_bytes) continue;
    if (read_bits(message, signal, encode(message, {found}).at(0)) != found.bits) std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  const std::string_view text(reinterpret_cast<const char*>(data), size);
  Random random{hash_text(text)};
  Problems().attempt([&] {
    const Dbc dbc = parse_dbc(text, "fuzz.dbc");
    for (const DbcMessage& message : dbc.messages()) check(message, random);
  });
  return 0;
}
