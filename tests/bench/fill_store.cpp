// fill_store FOLDER COUNT: adds a finished run of that many samples, like a drive cycle at 10 Hz on a noisy tester.
// fill_store FOLDER DAYS campaign: adds a pack's aging campaign instead; see campaign_cycle.h.
#include <fmt/format.h>

#include "core/random.h"
#include "daemon/store/runs.h"
#include "daemon/store/store.h"
#include "tests/bench/campaign_cycle.h"

using namespace cellbench;

namespace {

constexpr int64_t kSamplesPerStep = 36000;

double on_steps_of(double value, double step) { return std::rint(value / step) * step; }

Batch step_batch(int64_t run_id, int64_t first, int64_t end, Random& random) {
  const int64_t number = first / kSamplesPerStep + 1;
  Batch batch{.run_id = run_id};
  double load_a = 0;
  for (int64_t k = first; k < end; ++k) {
    if (k % 10 == 0) load_a = random.uniform(-6, 2);
    const double used = static_cast<double>(k - first) / kSamplesPerStep;
    const double noise = random.uniform(-1, 1);
    batch.samples.push_back({on_steps_of(0.1 * static_cast<double>(k) + random.uniform(0, 0.01), 1e-3),
                             on_steps_of(4.1 - used + 0.03 * load_a + 1e-3 * noise, 6.4e-4),
                             on_steps_of(load_a + 2e-3 * noise, 8.17e-4),
                             on_steps_of(25 + 5 * used + 0.06 * noise, 0.1), 25});
  }
  const double end_s = batch.samples.back().time_s;
  batch.steps.push_back({.number = number,
                         .cycle = number,
                         .in_cycle = true,
                         .type = "profile",
                         .first_sample = first,
                         .start_s = batch.samples.front().time_s,
                         .end_s = end_s});
  batch.progress = {RunState::running, "", number, end_s};
  return batch;
}

int64_t begin_run(Store& store) {
  int64_t id = 0;
  store.write([&](Database& database) {
    id = create_run(database, {.name = "long",
                               .source = "replay",
                               .cell_definition = "null",
                               .rated_ah = 3,
                               .created_utc_s = kFilledStartUtcS});
    write_batch(database, {.run_id = id, .anchors = {{0, kFilledStartUtcS}}});
    // So that a daemon answers without working through it first.
    for (const char* part : {"analysis", "diagnosis"})
      save_state(database, fmt::format("{}/{}", part, id), R"({"finished":true})");
  });
  return id;
}

void fill(Store& store, int64_t count) {
  const int64_t id = begin_run(store);
  Random random{1};
  for (int64_t first = 0; first < count; first += kSamplesPerStep) {
    Batch batch = step_batch(id, first, std::min(count, first + kSamplesPerStep), random);
    if (first + kSamplesPerStep >= count) batch.progress.value().state = RunState::completed;
    store.write([&](Database& database) { write_batch(database, batch); });
  }
}

void fill_campaign(Store& store, double days) {
  CampaignCycles cycles(begin_run(store));
  for (bool is_last = false; !is_last;) {
    Batch batch = cycles.next();
    is_last = batch.progress.value().duration_s >= days * 86400;
    if (is_last) batch.progress.value().state = RunState::completed;
    store.write([&](Database& database) { write_batch(database, batch); });
  }
}

}  // namespace

int main(int argc, char** argv) {
  try {
    const bool is_campaign = argc == 4 && std::string(argv[3]) == "campaign";
    if (argc != 3 && !is_campaign) throw std::runtime_error("usage: fill_store FOLDER (COUNT | DAYS campaign)");
    const FolderLock lock(argv[1]);
    Store store({.folder = argv[1], .survives_power_cut = false});
    is_campaign ? fill_campaign(store, std::stod(argv[2])) : fill(store, std::stoll(argv[2]));
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
