#include "daemon/store/samples.h"

#include <algorithm>

#include "daemon/store/sample_codec.h"

namespace cellbench {
namespace {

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

void write_block(Database& database, int64_t run_id, int64_t first, std::span<const Sample> samples, int exponent) {
  Envelope e;
  for (const Sample& sample : samples) e.add(sample);
  const int64_t data_id = database.integer("INSERT INTO sample_data (data) VALUES (?) RETURNING id",
                                           Blob{encode_samples(samples, exponent)});
  database.run("INSERT INTO sample_blocks VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", run_id, first,
               static_cast<int64_t>(samples.size()), data_id, samples.front().time_s, samples.back().time_s, e.min[0],
               e.max[0], e.min[1], e.max[1], e.min[2], e.max[2], e.min[3], e.max[3]);
}

void decode_block(Database& database, int64_t data_id, std::vector<Sample>& samples) {
  Rows data = database.query("SELECT data FROM sample_data WHERE id = ?", data_id);
  if (!data.next()) throw StoreError("a block of samples is missing", true);
  decode_samples(data.bytes(0), samples);
}

}  // namespace

void append_samples(Database& database, int64_t run_id, std::span<const Sample> samples, bool last) {
  if (samples.empty() && !last) return;
  int64_t total = 0;
  int exponent = 0;
  if (Rows run = database.query(
          "UPDATE runs SET sample_count = sample_count + ? WHERE id = ? RETURNING sample_count, rated_ah",
          static_cast<int64_t>(samples.size()), run_id);
      run.next()) {
    total = run.integer(0);
    exponent = current_exponent_for(run.real(1));
  }
  int64_t first = total - static_cast<int64_t>(samples.size());
  const int64_t compacted = compacted_count(database, run_id);
  std::vector<Sample> joined;
  if (last || total - compacted >= kSamplesPerBlock) {
    read_journal(database, run_id, 0, joined);
    database.run("DELETE FROM sample_journal WHERE run_id = ?", run_id);
    joined.insert(joined.end(), samples.begin(), samples.end());
    samples = joined;
    for (first = compacted; total - first >= (last ? 1 : kSamplesPerBlock);) {
      const int64_t size = std::min(total - first, kSamplesPerBlock);
      write_block(database, run_id, first, samples.first(static_cast<size_t>(size)), exponent);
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
  samples.erase(samples.begin(), samples.begin() + std::min(first - start, static_cast<int64_t>(samples.size())));
  return samples;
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

void Envelope::add(const Sample& sample) {
  const std::array<double, 4> values = {sample.voltage_v, sample.current_a, sample.temperature_c, sample.ambient_c};
  add({sample.time_s, values, values});
}

std::vector<Envelope> read_envelopes(Database& database, int64_t run_id, double from_s, double to_s, int count) {
  std::vector<Envelope> envelopes(static_cast<size_t>(count));
  const double length_s = std::max(to_s - from_s, 1e-9) / count;
  const auto at = [&](double time_s) -> Envelope& {
    return envelopes[static_cast<size_t>(std::min((time_s - from_s) / length_s, count - 1.0))];
  };
  std::vector<Sample> samples;
  const auto add_samples = [&] {
    for (const Sample& sample : samples) {
      if (sample.time_s >= from_s && sample.time_s <= to_s) at(sample.time_s).add(sample);
    }
    samples.clear();
  };
  Rows blocks = database.query(
      "SELECT data_id, start_s, end_s, min_voltage_v, min_current_a, min_temperature_c, min_ambient_c, max_voltage_v, "
      "max_current_a, max_temperature_c, max_ambient_c FROM sample_blocks WHERE run_id = ? AND first_sample >= ? "
      "ORDER BY first_sample",
      run_id, sample_near(database, run_id, from_s));
  while (blocks.next() && blocks.real(1) <= to_s) {
    const double start_s = blocks.real(1);
    const double end_s = blocks.real(2);
    // A block about as narrow as an envelope need not be opened.
    if (start_s >= from_s && end_s <= to_s && end_s - start_s <= 2 * length_s) {
      at(start_s).add({start_s,
                       {blocks.real(3), blocks.real(4), blocks.real(5), blocks.real(6)},
                       {blocks.real(7), blocks.real(8), blocks.real(9), blocks.real(10)}});
    } else {
      decode_block(database, blocks.integer(0), samples);
      add_samples();
    }
  }
  read_journal(database, run_id, 0, samples);
  add_samples();
  std::erase_if(envelopes, [](const Envelope& envelope) { return !known(envelope.time_s); });
  return envelopes;
}

}  // namespace cellbench
