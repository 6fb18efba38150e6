// A run's samples, numbered from 0: first in a journal of small rows, then compacted into blocks.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "core/sample.h"
#include "daemon/store/database.h"

namespace cellbench {

inline constexpr int64_t kSamplesPerBlock = 4096;

/// `last` also compacts what does not fill a block.
void append_samples(Database& database, int64_t run_id, std::span<const Sample> samples, bool last);

/// Stores an encoded block as it is, with its summaries.
void add_block(Database& database, int64_t run_id, int64_t first, std::string_view bytes, int current_exponent);

/// From sample number `first` to the end of its block, or of the journal. Empty past the last sample.
std::vector<Sample> read_samples(Database& database, int64_t run_id, int64_t first);

/// Reads every sample. Throws StoreError, with the place, unless they are all there.
void verify_samples(Database& database, int64_t run_id);

/// The number of a sample at or before the first one at `time_s`, at most a block before it.
int64_t sample_near(Database& database, int64_t run_id, double time_s);

/// The extremes over a stretch of time, so that a plot at any zoom shows every spike.
struct Envelope {
  double time_s = kUnknown;                                              ///< Of its first sample.
  std::array<double, 4> min = {kUnknown, kUnknown, kUnknown, kUnknown};  ///< Voltage, current, temperature, ambient.
  std::array<double, 4> max = {kUnknown, kUnknown, kUnknown, kUnknown};

  void add(const Envelope& other);
  void add(const Sample& sample);
};

/// At most `count` envelopes. Each holds the samples from its own time to the next one's, and none is longer than
/// three times the range over `count`.
std::vector<Envelope> read_envelopes(Database& database, int64_t run_id, double from_s, double to_s, int count);

}  // namespace cellbench
