#include "daemon/store/samples.h"

#include <fmt/format.h>

#include <algorithm>

#include "daemon/store/sample_codec.h"

namespace cellbench {
namespace {

constexpr double kPartsPerBlock = 16;
constexpr int64_t kFirstSchemaWithParts = 5;

int64_t compacted_count(Database& database, int64_t run_id) {
  return database.integer(
      "SELECT first_sample + count FROM sample_blocks WHERE run_id = ? ORDER BY first_sample DESC LIMIT 1", run_id);
}

/// From the row that holds sample `first`. Returns the number of the first sample appended.
int64_t read_journal(Database& database, int64_t run_id, int64_t first, std::vector<Sample>& samples) {
  const int64_t start = database.integer(
      "SELECT max(first_sample) FROM sample_journal WHERE run_id = ? AND first_sample <= ?", run_id, first);
  Rows rows = database.query(
      "SELECT data FROM sample_journal WHERE run_id = ? AND first_sample >= ? ORDER BY first_sample", run_id, start);
  while (rows.next()) decode_samples(rows.bytes(0), samples);
  return start;
}

using SampleValues = std::array<double, 4>;

/// Consecutive samples, summed up.
struct Stretch {
  Envelope envelope;
  double end_s = kUnknown;
};

Stretch stretch_of(std::span<const Sample> samples) {
  Stretch stretch;
  for (const Sample& sample : samples) {
    stretch.envelope.add(sample);
    if (sample.time_s < stretch.envelope.time_s) stretch.envelope.time_s = sample.time_s;
    if (sample.time_s > stretch.end_s || !known(stretch.end_s)) stretch.end_s = sample.time_s;
  }
  return stretch;
}

SampleValues values_of(const Sample& s) { return {s.voltage_v, s.current_a, s.temperature_c, s.ambient_c}; }

/// A block's parts, as samples: first each one's minima at its start, then each one's maxima at its end. They are cut
/// by time, not by count, so that a pause or a change of rate never makes a plot open the block.
std::vector<Sample> extremes_of_parts(std::span<const Sample> samples) {
  if (samples.empty()) return {};
  const double longest_s = std::abs(samples.back().time_s - samples.front().time_s) / kPartsPerBlock;
  std::vector<Sample> lows;
  std::vector<Sample> highs;
  while (!samples.empty()) {
    size_t count = 1;
    while (count < samples.size() && !(samples[count].time_s - samples[0].time_s > longest_s)) ++count;
    const auto [e, end_s] = stretch_of(samples.first(count));
    lows.push_back({e.time_s, e.min[0], e.min[1], e.min[2], e.min[3]});
    highs.push_back({end_s, e.max[0], e.max[1], e.max[2], e.max[3]});
    samples = samples.subspan(count);
  }
  lows.insert(lows.end(), highs.begin(), highs.end());
  return lows;
}

/// Sorts samples, and summaries that are narrow enough, into the envelopes of a range.
class EnvelopeGrid {
 public:
  EnvelopeGrid(double from_s, double to_s, int count)
      : from_s_(from_s),
        to_s_(to_s),
        length_s_(std::max(to_s - from_s, 1e-9) / count),
        envelopes_(static_cast<size_t>(count)) {}

  void add(std::span<const Sample> samples) {
    for (const Sample& sample : samples) {
      if (sample.time_s >= from_s_ && sample.time_s <= to_s_) at(sample.time_s).add(sample);
    }
  }

  /// False, with nothing added, if it is too wide or reaches out of the range.
  bool add_block(const Stretch& block) {
    const bool whole = fits(block.envelope.time_s, block.end_s);
    if (whole) at(block.envelope.time_s).add(block.envelope);
    return whole;
  }

  /// The same, if any of the parts does.
  bool add_parts(std::span<const Sample> extremes) {
    const std::span<const Sample> lows = extremes.first(extremes.size() / 2);
    const std::span<const Sample> highs = extremes.last(lows.size());
    for (size_t i = 0; i < lows.size(); ++i) {
      if (!fits(lows[i].time_s, highs[i].time_s)) return false;
    }
    for (size_t i = 0; i < lows.size(); ++i)
      at(lows[i].time_s).add({lows[i].time_s, values_of(lows[i]), values_of(highs[i])});
    return !lows.empty();
  }

  std::vector<Envelope> take() {
    std::erase_if(envelopes_, [](const Envelope& envelope) { return !known(envelope.time_s); });
    return std::move(envelopes_);
  }

 private:
  bool fits(double start_s, double end_s) const {
    return start_s >= from_s_ && start_s <= end_s && end_s <= to_s_ && end_s - start_s <= 2 * length_s_;
  }

  Envelope& at(double time_s) {
    const auto last = static_cast<double>(envelopes_.size() - 1);
    return envelopes_[static_cast<size_t>(std::min(last, (time_s - from_s_) / length_s_))];
  }

  double from_s_;
  double to_s_;
  double length_s_;
  std::vector<Envelope> envelopes_;
};

void decode_block(Database& database, int64_t data_id, std::vector<Sample>& samples) {
  Rows data = database.query("SELECT data FROM sample_data WHERE id = ?", data_id);
  if (!data.next()) throw StoreError("a block of samples is missing", true);
  decode_samples(data.bytes(0), samples);
}

}  // namespace

void add_block(Database& database, int64_t run_id, int64_t first, std::string_view bytes, int current_exponent) {
  // Summaries are of the samples as they read back, so that every zoom shows the same values.
  std::vector<Sample> samples;
  decode_samples(bytes, samples);
  const std::vector<Sample> extremes = extremes_of_parts(samples);
  const auto [e, end_s] = stretch_of(extremes);
  const int64_t data_id = database.integer("INSERT INTO sample_data (data) VALUES (?) RETURNING id", Blob{bytes});
  database.run(
      "INSERT INTO sample_blocks VALUES (?, ?, ?, ?, coalesce(?, 0), coalesce(?, 0), ?, ?, ?, ?, ?, ?, ?, ?, ?)",
      run_id, first, std::ssize(samples), data_id, e.time_s, end_s, e.min[0], e.max[0], e.min[1], e.max[1], e.min[2],
      e.max[2], e.min[3], e.max[3], Blob{encode_samples(extremes, current_exponent)});
}

void append_samples(Database& database, int64_t run_id, std::span<const Sample> samples, bool last) {
  if (samples.empty() && !last) return;
  int64_t total = 0;
  int exponent = 0;
  // Not RETURNING, for which SQLite sets up a temporary table each time.
  database.run("UPDATE runs SET sample_count = sample_count + ? WHERE id = ?", std::ssize(samples), run_id);
  if (Rows run = database.query("SELECT sample_count, rated_ah FROM runs WHERE id = ?", run_id); run.next()) {
    total = run.integer(0);
    exponent = current_exponent_for(run.real(1));
  } else {
    return;
  }
  int64_t first = total - static_cast<int64_t>(samples.size());
  const int64_t compacted = compacted_count(database, run_id);
  std::vector<Sample> joined;
  if (last || total - compacted >= kSamplesPerBlock) {
    read_journal(database, run_id, 0, joined);
    database.run("DELETE FROM sample_journal WHERE run_id = ?", run_id);
    joined.insert(joined.end(), samples.begin(), samples.end());
    if (std::ssize(joined) != total - compacted) throw StoreError("samples are missing from the journal", true);
    samples = joined;
    for (first = compacted; total - first >= (last ? 1 : kSamplesPerBlock);) {
      const int64_t size = std::min(total - first, kSamplesPerBlock);
      add_block(database, run_id, first, encode_samples(samples.first(static_cast<size_t>(size)), exponent), exponent);
      samples = samples.subspan(static_cast<size_t>(size));
      first += size;
    }
  }
  if (samples.empty()) return;
  database.run("INSERT INTO sample_journal VALUES (?, ?, ?)", run_id, first, Blob{encode_samples(samples, exponent)});
}

std::vector<Sample> read_samples(Database& database, int64_t run_id, int64_t first) {
  std::vector<Sample> samples;
  int64_t start = 0;
  Rows block = database.query(
      "SELECT first_sample, count, data_id FROM sample_blocks WHERE run_id = ? AND first_sample <= ? "
      "ORDER BY first_sample DESC LIMIT 1",
      run_id, first);
  if (block.next() && first < block.integer(0) + block.integer(1)) {
    start = block.integer(0);
    decode_block(database, block.integer(2), samples);
  } else {
    start = read_journal(database, run_id, first, samples);
  }
  samples.erase(samples.begin(), samples.begin() + std::clamp<int64_t>(first - start, 0, std::ssize(samples)));
  return samples;
}

void verify_samples(Database& database, int64_t run_id) {
  int64_t count = 0;
  try {
    for (Rows rows = database.query(
             "SELECT first_sample, count, data FROM sample_blocks LEFT JOIN sample_data ON id = data_id WHERE run_id = "
             "?1 UNION ALL SELECT first_sample, NULL, data FROM sample_journal WHERE run_id = ?1 ORDER BY 1",
             run_id);
         rows.next();) {
      std::vector<Sample> samples;
      decode_samples(rows.bytes(2), samples);
      const bool is_block = known(rows.real(1));
      if (rows.integer(0) != count || (is_block && rows.integer(1) != std::ssize(samples)))
        throw StoreError("samples are missing or repeated", true);
      count += std::ssize(samples);
      if (std::ssize(samples) > kSamplesPerBlock || is_block != (count <= compacted_count(database, run_id)))
        throw StoreError("the blocks and the journal do not fit together", true);
    }
    const int64_t expected = database.integer("SELECT sample_count FROM runs WHERE id = ?", run_id);
    if (count != expected) throw StoreError(fmt::format("{} samples should be there", expected), true);
    if (count - compacted_count(database, run_id) > kSamplesPerBlock) throw StoreError("the journal is too long", true);
  } catch (const StoreError& error) {
    throw StoreError(fmt::format("run {}, sample {}: {}", run_id, count, error.what()), error.damaged);
  }
}

int64_t sample_near(Database& database, int64_t run_id, double time_s) {
  Rows block =
      database.query("SELECT first_sample FROM sample_blocks WHERE run_id = ? AND end_s >= ? ORDER BY end_s LIMIT 1",
                     run_id, time_s - 1e-6);
  return block.next() ? block.integer(0) : compacted_count(database, run_id);
}

void Envelope::add(const Envelope& other) {
  if (!known(time_s)) time_s = other.time_s;
  for (size_t i = 0; i < min.size(); ++i) {
    // Written so that an unknown value, on either side, gives way.
    if (other.min[i] < min[i] || !known(min[i])) min[i] = other.min[i];
    if (other.max[i] > max[i] || !known(max[i])) max[i] = other.max[i];
  }
}

void Envelope::add(const Sample& sample) { add({sample.time_s, values_of(sample), values_of(sample)}); }

std::vector<Envelope> read_envelopes(Database& database, int64_t run_id, double from_s, double to_s, int count) {
  EnvelopeGrid grid(from_s, to_s, count);
  // A database that is only read has not been upgraded.
  const bool has_parts = database.integer("PRAGMA user_version") >= kFirstSchemaWithParts;
  Rows blocks = database.query(
      fmt::format(
          "SELECT data_id, start_s, end_s, min_voltage_v, min_current_a, min_temperature_c, min_ambient_c, "
          "max_voltage_v, max_current_a, max_temperature_c, max_ambient_c, {} FROM sample_blocks WHERE run_id = "
          "? AND first_sample >= ? ORDER BY first_sample",
          has_parts ? "parts" : "NULL"),
      run_id, sample_near(database, run_id, from_s));
  std::vector<Sample> samples;
  for (; blocks.next() && blocks.real(1) <= to_s; samples.clear()) {
    if (grid.add_block({{blocks.real(1),
                         {blocks.real(3), blocks.real(4), blocks.real(5), blocks.real(6)},
                         {blocks.real(7), blocks.real(8), blocks.real(9), blocks.real(10)}},
                        blocks.real(2)})) {
      continue;
    }
    if (!blocks.bytes(11).empty()) decode_samples(blocks.bytes(11), samples);
    if (grid.add_parts(samples)) continue;
    samples.clear();
    decode_block(database, blocks.integer(0), samples);
    grid.add(samples);
  }
  read_journal(database, run_id, 0, samples);
  grid.add(samples);
  return grid.take();
}

}  // namespace cellbench
