#include "daemon/store/samples.h"

#include <algorithm>

#include "core/random.h"
#include "daemon/store/export.h"
#include "daemon/store/runs.h"
#include "daemon/store/sample_codec.h"
#include "daemon/store/schema.h"
#include "formats/bdf_writer.h"
#include "formats/csv_writer.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

using namespace cellbench;

namespace {

constexpr double Sample::*kValues[] = {&Sample::voltage_v, &Sample::current_a, &Sample::temperature_c,
                                       &Sample::ambient_c};

bool same(double a, double b) { return a == b || (!known(a) && !known(b)); }

bool same_sample(const Sample& a, const Sample& b) {
  return same(a.time_s, b.time_s) &&
         std::all_of(std::begin(kValues), std::end(kValues), [&](auto value) { return same(a.*value, b.*value); });
}

bool same_samples(const std::vector<Sample>& a, const std::vector<Sample>& b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), same_sample);
}

std::vector<Sample> stored(const std::vector<Sample>& samples, double rated_ah) {
  std::vector<Sample> back;
  decode_samples(encode_samples(samples, current_exponent_for(rated_ah)), back);
  return back;
}

std::vector<Sample> all_samples(Database& database, int64_t run_id) {
  std::vector<Sample> all;
  for (std::vector<Sample> more; !(more = read_samples(database, run_id, std::ssize(all))).empty();)
    all.insert(all.end(), more.begin(), more.end());
  return all;
}

/// Noise with spikes, holes, long pauses and changes of rate, in batches of any size. It ends in the journal.
int64_t fill_at_random(Database& database, Random& random) {
  const int64_t id = create_run(database, {.rated_ah = 3});
  double time_s = 0;
  for (int batch = 0; batch < 30; ++batch) {
    const double period_s = std::pow(10.0, random.uniform(-2, 0));
    std::vector<Sample> samples(1 + static_cast<size_t>(random.uniform(0, batch < 27 ? 3000 : 9)));
    for (Sample& sample : samples) {
      sample.time_s = time_s += random.uniform() < 1e-4 ? 1000 : period_s;
      for (const auto value : kValues) {
        const double chance = random.uniform();
        sample.*value = chance < 0.01 ? kUnknown : random.normal() * (chance > 0.999 ? 100 : 1);
      }
      if (batch % 3 == 0) sample.ambient_c = kUnknown;
    }
    append_samples(database, id, samples, false);
  }
  return id;
}

/// Whether each envelope has exactly the extremes of the samples from its time to the next one's.
bool are_exact(const std::vector<Envelope>& envelopes, std::span<const Sample> rest, double longest_s) {
  for (size_t e = 0; e < envelopes.size(); ++e) {
    if (rest.empty() || rest[0].time_s != envelopes[e].time_s) return false;
    const bool is_last = e + 1 == envelopes.size();
    size_t count = 0;
    while (count < rest.size() && (is_last || rest[count].time_s < envelopes[e + 1].time_s)) ++count;
    if (count == 0 || rest[count - 1].time_s - rest[0].time_s > longest_s) return false;
    for (size_t column = 0; column < std::size(kValues); ++column) {
      double low = kUnknown;
      double high = kUnknown;
      for (const Sample& sample : rest.first(count)) {
        low = std::fmin(low, sample.*kValues[column]);
        high = std::fmax(high, sample.*kValues[column]);
      }
      if (!same(low, envelopes[e].min[column]) || !same(high, envelopes[e].max[column])) return false;
    }
    rest = rest.subspan(count);
  }
  return rest.empty();
}

}  // namespace

TEST_CASE("samples: nanoamperes survive beside a spike, whatever the cell's rating") {
  const double rated_ah = GENERATE(0.0, 1e-7, 0.04, 3.0, 900.0, 1e12, kUnknown);
  std::vector<Sample> samples;
  samples.reserve(3000);
  for (int k = 0; k < 3000; ++k) samples.push_back({k / 8.0, 3.000001, (k % 41 - 20) / 1e9, 25.001, -40});
  samples[1000] = {125, 1499.999999, -1000, 900, kUnknown};
  samples[1001].current_a = 999.9999;
  CHECK(same_samples(stored(samples, rated_ah), samples));
}

TEST_CASE("samples: a coin cell's current is rounded to a nanoampere") {
  CHECK(stored({{0, 3, 1.23456e-7}}, 0.2).at(0).current_a == 1.23e-7);
}

TEST_CASE("samples: values too large to count are kept as they are, and their neighbours at the usual resolution") {
  const double odd = GENERATE(9.9e37, -1e300, kUnlimited, -kUnlimited, 2000000000.0000002, 9007199254.740993, kUnknown);
  const std::vector<Sample> samples = {{1.0000001, 3.6000001, 1}, {odd, odd, odd, odd, odd}, {3, 3.7, -1, 25}};
  const std::vector<Sample> back = stored(samples, 3);
  CHECK(same_sample(back.at(0), {1, 3.6, 1}));
  CHECK((same(back.at(1).time_s, odd) && same(back.at(1).voltage_v, odd) && same(back.at(1).current_a, odd)));
  CHECK(same_sample(back.at(2), samples[2]));
  CHECK(same_samples(stored(back, 3), back));
}

TEST_CASE("samples: storing again what was stored changes nothing, at any size of value") {
  Random random{2};
  for (int trial = 0; trial < 300; ++trial) {
    const double rated_ah = std::pow(10.0, random.uniform(-7, 4));
    const double size = std::pow(10.0, random.uniform(-10, 14));
    std::vector<Sample> samples(40);
    for (Sample& s : samples) s = {size * random.uniform(), size * random.normal(), size * random.normal(), size};
    const std::vector<Sample> once = stored(samples, rated_ah);
    REQUIRE(same_samples(stored(once, rated_ah), once));
    REQUIRE(same_sample(stored({samples[7]}, rated_ah).at(0), once[7]));
  }
}

TEST_CASE("samples: a converter whose step is no whole number of counts costs little more than its own bits") {
  Random random{3};
  std::vector<Sample> samples(4096);
  double level = 3000;
  for (Sample& sample : samples) {
    level += std::floor(random.uniform(-2, 3));
    sample.voltage_v = std::rint(level * 1287.31) / 1e6;
  }
  CHECK(same_samples(stored(samples, 3), samples));
  // Five equally likely changes are 2.32 bits.
  CHECK(encode_samples(samples, -6).size() * 8 < samples.size() * 3);
}

TEST_CASE("samples: a block of format 2 reads as it always did") {
  // Worked out from docs/storage.md: times 0, 1 and 2 s; the levels 3 and 4 V with ranks 1, 0, 1; infinite currents.
  const std::string infinity("\0\0\0\0\0\0\xf0\x7f", 8);
  const std::string head(
      "\x02\x03"
      "\x01\x00\x00\x02\x00"
      "\x04\x00\x02\x06\x02\x00\x02\x02\x02\x02\x00\x01\x00"
      "\x07\x18\x00",
      23);
  const std::string bytes = head + infinity + infinity + infinity + std::string("\0\0\xb2\x6f\xb6\x28", 6);
  std::vector<Sample> samples;
  decode_samples(bytes, samples);
  CHECK(same_samples(samples, {{0, 4, kUnlimited}, {1, 3, kUnlimited}, {2, 4, kUnlimited}}));
}

TEST_CASE("samples: a database of schema 4 opens whole, and its live run goes on") {
  // Format 1: 3 V at 0 and 1 s, and the same at 2 and 3 s.
  const std::string block(
      "\x01\x02\x01\x0b\x00\xc0\x84\x3d\x01\x00\x02\x01\x0b\x80\x9b\xee\x02\x00\x00\x00\x00\xbf\x62\x66\x94", 25);
  const std::string journal(
      "\x01\x02\x01\x0b\x80\x92\xf4\x01\xc0\x84\x3d\x01\x00\x02\x01\x0b\x80\x9b\xee\x02\x00\x00\x00\x00\xa0\xf9\xee"
      "\x51",
      28);
  const Scratch scratch;
  {
    Database old(scratch.path() / Store::kFileName, Database::Access::write);
    for (int step = 0; step < 4; ++step) upgrade_schema(old);
    create_run(old, {.rated_ah = 3});
    old.run("UPDATE runs SET sample_count = 4");
    old.run("INSERT INTO sample_data VALUES (1, ?)", Blob{block});
    old.run("INSERT INTO sample_blocks VALUES (1, 0, 2, 1, 0, 1, 3, 3, NULL, NULL, NULL, NULL, NULL, NULL)");
    old.run("INSERT INTO sample_journal VALUES (1, 2, ?)", Blob{journal});
  }
  const auto plotted = [](Database& database) { return read_envelopes(database, 1, 0, 4, 100).size(); };
  CHECK(Store({.folder = scratch.path(), .access = Database::Access::read}).read(plotted) == 4);
  Store store({.folder = scratch.path()});
  store.write([](Database& database) {
    append_samples(database, 1, std::vector<Sample>{{4, 3.5}}, true);
    verify_samples(database, 1);
    CHECK(same_samples(all_samples(database, 1), {{0, 3}, {1, 3}, {2, 3}, {3, 3}, {4, 3.5}}));
  });
  CHECK(store.read(plotted) == 5);
}

TEST_CASE("samples: at any zoom, each envelope has exactly the extremes of its samples") {
  Random random{GENERATE(1U, 2U, 3U)};
  const Scratch scratch;
  Store({.folder = scratch.path(), .survives_power_cut = false}).write([&](Database& database) {
    const int64_t id = fill_at_random(database, random);
    REQUIRE(database.integer("SELECT count(*) FROM sample_journal") > 1);
    // As in blocks from before there were parts.
    database.run("UPDATE sample_blocks SET parts = NULL WHERE data_id % 4 = 0");
    const std::vector<Sample> all = all_samples(database, id);
    const double end_s = all.back().time_s;
    for (int trial = 0; trial < 60; ++trial) {
      const double length_s = end_s * std::pow(10.0, random.uniform(-2.5, 0.3));
      const double from_s = trial % 3 == 0 ? end_s - length_s : random.uniform(-0.1, 1) * end_s;
      const double to_s = trial % 3 == 0 ? end_s : from_s + length_s;
      const int count = static_cast<int>(std::pow(10.0, random.uniform(0, 3)));
      std::vector<Sample> inside = all;
      std::erase_if(inside, [&](const Sample& sample) { return sample.time_s < from_s || sample.time_s > to_s; });
      const std::vector<Envelope> envelopes = read_envelopes(database, id, from_s, to_s, count);
      CAPTURE(trial, from_s, to_s, count);
      REQUIRE(std::ssize(envelopes) <= count);
      REQUIRE(are_exact(envelopes, inside, 3 * length_s / count));
    }
  });
}

TEST_CASE("samples: a plot does not open blocks for the sake of a pause in them") {
  const Scratch scratch;
  Store({.folder = scratch.path(), .survives_power_cut = false}).write([](Database& database) {
    const int64_t id = create_run(database, {.rated_ah = 3});
    std::vector<Sample> bursts;
    for (int burst = 0; burst < 10; ++burst) {
      for (int k = 0; k < 3000; ++k) bursts.push_back({1000 * burst + k / 100.0, 3});
    }
    append_samples(database, id, bursts, true);
    database.run("DELETE FROM sample_data");
    CHECK(read_envelopes(database, id, 0, 10000, 100).size() == 10);
  });
}

TEST_CASE("samples: an export that waits for its reader holds no transaction, and ends where the run then was") {
  const Scratch scratch;
  Store store({.folder = scratch.path(), .survives_power_cut = false});
  Random random{4};
  int64_t count = 0;
  store.write([&](Database& database) { count = std::ssize(all_samples(database, fill_at_random(database, random))); });
  std::string text;
  for (BdfExport samples(store, 1); samples.next(text);) {
    store.write([](Database& database) { append_samples(database, 1, std::vector<Sample>(1000, {1e6, 3}), false); });
    store.settle();
    REQUIRE(std::filesystem::file_size(scratch.path() / "cellbench.db-wal") == 0);
  }
  CHECK(std::count(text.begin(), text.end(), '\n') == 1 + count);
}

TEST_CASE("samples: BDF has each number in its shortest exact form") {
  Random random{5};
  for (int trial = 0; trial < 20000; ++trial) {
    const double whole = std::rint(random.normal() * std::pow(10.0, random.uniform(0, 17)));
    const double value = whole / std::pow(10.0, std::floor(random.uniform(0, 12)));
    std::string row;
    append_bdf_row(row, {.sample = {value}});
    std::string expected;
    append_csv_number(expected, value);
    if (row != expected + ",,,,,,,,\n") FAIL(row << " should start with " << expected);
  }
}
