#include "core/errors.h"
#include "core/random.h"
#include "daemon/store/export.h"
#include "daemon/store/runs.h"
#include "daemon/store/sample_codec.h"
#include "daemon/store/samples.h"
#include "daemon/store/schema.h"
#include "daemon/store/signals.h"
#include "formats/text_file.h"
#include "tests/support/catch.h"
#include "tests/support/scratch.h"

using namespace cellbench;

namespace {

std::vector<Sample> decoded(const std::string& bytes) {
  std::vector<Sample> samples;
  decode_samples(bytes, samples);
  return samples;
}

std::string content_of(const std::filesystem::path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// A run whose sample k is at k seconds and 3 + k µV, but for one spike.
int64_t fill(Store& store, int count, int batch_size) {
  int64_t id = 0;
  store.write([&](Database& database) {
    id = create_run(database, {.rated_ah = 3});
    Batch batch{.run_id = id};
    for (int k = 0; k < count; ++k) {
      batch.samples.push_back({static_cast<double>(k), k == 5000 ? 9 : 3 + k * 1e-6, 1});
      if (std::ssize(batch.samples) < batch_size && k + 1 < count) continue;
      write_batch(database, batch);
      batch.samples.clear();
    }
  });
  return id;
}

}  // namespace

TEST_CASE("samples come back at the stated resolution, from coin cells to packs") {
  const double rated_ah = GENERATE(0.001, 3.2, 900.0);
  Random random{1};
  std::vector<Sample> samples;
  samples.reserve(500);
  for (int k = 0; k < 500; ++k) {
    samples.push_back({3e8 + k * 0.002 + random.uniform() * 1e-4, random.uniform(0, 1500), rated_ah * random.normal(),
                       k % 7 == 0 ? kUnknown : random.uniform(-40, 90)});
  }
  const std::string bytes = encode_samples(samples, current_exponent_for(rated_ah));
  const std::vector<Sample> back = decoded(bytes);
  REQUIRE(back.size() == samples.size());
  for (size_t k = 0; k < back.size(); ++k) {
    REQUIRE(std::abs(back[k].time_s - samples[k].time_s) <= 0.6e-6);
    REQUIRE(std::abs(back[k].voltage_v - samples[k].voltage_v) <= 0.51e-6);
    REQUIRE(std::abs(back[k].current_a - samples[k].current_a) <= 0.51e-6 * rated_ah);
    REQUIRE(known(back[k].temperature_c) == (k % 7 != 0));
    REQUIRE_FALSE(known(back[k].ambient_c));
  }
  CHECK(encode_samples(back, current_exponent_for(rated_ah)) == bytes);
}

TEST_CASE("a block of format 1 reads as it always did") {
  // Worked out by hand from docs/storage.md; the last four bytes are zlib's CRC-32.
  const std::string bytes(
      "\x01\x02"
      "\x01\x0b\x00\xc0\x84\x3d\x01\x00\x02"
      "\x01\x0b\x80\x9b\xee\x02\x00"
      "\x00\x00\x00"
      "\xbf\x62\x66\x94",
      25);
  const std::vector<Sample> samples = decoded(bytes);
  REQUIRE(samples.size() == 2);
  CHECK(samples[1].time_s == 1);
  CHECK(samples[1].voltage_v == 3);
}

TEST_CASE("any damaged byte in a block is noticed") {
  const std::string bytes = encode_samples(std::vector<Sample>{{0, 3.6, 1}, {1, 3.7, 1.5}, {2, 3.8, -1}}, -6);
  for (size_t at = 0; at < bytes.size(); ++at) {
    std::string damaged = bytes;
    damaged[at] ^= 0x10;
    CHECK_THROWS_AS(decoded(damaged), StoreError);
    CHECK_THROWS_AS(decoded(bytes.substr(0, at)), StoreError);
  }
}

TEST_CASE("the journal is compacted into blocks without a sample lost or repeated") {
  const Scratch scratch;
  Store store({.folder = scratch.path(), .survives_power_cut = false});
  const int64_t id = fill(store, 10000, GENERATE(7, 4096, 9000));
  store.read([&](Database& database) {
    CHECK(database.integer("SELECT sum(count) FROM sample_blocks") == 2 * kSamplesPerBlock);
    for (const int64_t first : {0, 4095, 4096, 8191, 8192, 9999}) {
      CHECK(read_samples(database, id, first).at(0).time_s == static_cast<double>(first));
    }
    CHECK(read_samples(database, id, 10000).empty());
  });
  std::string text;
  for (BdfExport range(store, id, 4000, 9000); range.next(text);) {
  }
  CHECK(std::count(text.begin(), text.end(), '\n') == 1 + 5001);
}

TEST_CASE("no zoom hides a spike") {
  const Scratch scratch;
  Store store({.folder = scratch.path(), .survives_power_cut = false});
  const int64_t id = fill(store, 30000, 1000);
  const int count = GENERATE(1, 5, 1000);
  Envelope all;
  for (const Envelope& one : store.read([&](Database& db) { return read_envelopes(db, id, 10, 29000, count); }))
    all.add(one);
  CHECK(all.max[0] == 9);
  CHECK(all.min[0] == Approx(3.00001).margin(1e-9));
}

TEST_CASE("the store uses WAL and has a version") {
  const Scratch scratch;
  Store store({.folder = scratch.path()});
  store.write([](Database& database) {
    Rows mode = database.query("PRAGMA journal_mode");
    REQUIRE(mode.next());
    CHECK(mode.text(0) == "wal");
    CHECK(database.integer("PRAGMA synchronous") == 2);
    CHECK(database.integer("PRAGMA user_version") == latest_schema_version());
  });
}

TEST_CASE("a damaged, foreign or later database is reported and left as it is") {
  const Scratch scratch;
  const auto path = scratch.path() / Store::kFileName;
  std::string complaint = "damaged";
  {
    Store store({.folder = scratch.path()});
    fill(store, 10, 10);
  }
  SECTION("header") { scratch.write(Store::kFileName, "not a database" + content_of(path).substr(14)); }
  SECTION("pages") { scratch.write(Store::kFileName, content_of(path).replace(8192, 8192, 8192, 'x')); }
  SECTION("cut short") { std::filesystem::resize_file(path, 5000); }
  SECTION("only the log is left") {
    std::filesystem::resize_file(path, 0);
    scratch.write(std::string(Store::kFileName) + "-wal", "frames");
    complaint = "write-ahead log";
  }
  SECTION("later") {
    Database(path, Database::Access::write).run("PRAGMA user_version = 99");
    complaint = "Upgrade";
  }
  SECTION("foreign") {
    Database(path, Database::Access::write).run("PRAGMA application_id = 5");
    complaint = "not a cellbench database";
  }
  const std::string before = content_of(path);
  CHECK_THROWS_WITH(Store({.folder = scratch.path()}), Says(complaint));
  CHECK((content_of(path) == before));
}

TEST_CASE("a database of the first schema is upgraded, with its runs") {
  const Scratch scratch;
  {
    Database first(scratch.path() / Store::kFileName, Database::Access::write);
    first.run_script(read_text_file(CELLBENCH_SOURCE_DIR "/daemon/store/schema/001.sql", 1 << 20));
    first.run_script("PRAGMA application_id = 0x43454C42; PRAGMA user_version = 1");
    first.run(
        "INSERT INTO runs (name, channel, source, cell, cell_id, cell_definition, rated_ah, series_count, "
        "software_version, created_utc_s) VALUES ('old', 'a', 'simulated', '', '', '', 1, 1, '', 0)");
  }
  Store store({.folder = scratch.path()});
  store.write([](Database& database) {
    CHECK(find_run(database, 1).value().name == "old");
    write_signals(database, 1, {{2, {"aux.tab_c"}, {25.5F}}});
    CHECK(read_signals(database, 1, {}).at(0).second.values.at(0) == 25.5F);
  });
}
