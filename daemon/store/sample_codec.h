// Samples as bytes. docs/storage.md describes the format.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/sample.h"

namespace cellbench {

/// Current is kept to 10 to this power, in amperes: a millionth of 1C or finer, and 1 nA or finer below 1 Ah.
int current_exponent_for(double rated_ah);

/// Time is kept to 1 µs, voltage to 1 µV and temperatures to 1 mK. A current below 1 A that is a whole number of nA
/// is kept exactly, and so is any value too large to count at its resolution. Encoding what was decoded loses nothing
/// more.
std::string encode_samples(std::span<const Sample> samples, int current_exponent);
/// Appends to `samples`. Throws StoreError if the bytes are damaged.
void decode_samples(std::string_view bytes, std::vector<Sample>& samples);

}  // namespace cellbench
