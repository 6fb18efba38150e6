// fault_simulation SCENARIO FIRST_SEED COUNT [--verbose]
#include <fmt/format.h>

#include "tests/simulation/campaign.h"

using namespace cellbench;

int main(int argc, char** argv) {
  if (argc < 4) {
    fmt::print(stderr, "usage: {} faults|timing|sharing FIRST_SEED COUNT [--verbose]\n", argv[0]);
    return 2;
  }
  const uint64_t first = std::stoull(argv[2]);
  const uint64_t count = std::stoull(argv[3]);
  std::map<std::vector<std::string>, std::vector<Outline>> undisturbed;
  TroubleCounts counts;
  int violations = 0;
  for (uint64_t seed = first; seed < first + count && violations < 10; ++seed) {
    try {
      const Scenario scenario = make_scenario(argv[1], seed);
      std::vector<Outline>& expected = undisturbed[scenario.protocols];
      if (expected.empty()) expected = run_campaign(scenario, seed, {}, counts, false);
      run_campaign(scenario, seed, expected, counts, argc > 4);
    } catch (const std::exception& error) {
      fmt::print("VIOLATION in {} with seed {}: {}\n", argv[1], seed, error.what());
      ++violations;
    }
  }
  fmt::print("{}: {} seeds, {} violations; injected:", argv[1], count, violations);
  for (const auto& [trouble, times] : counts) fmt::print(" {} {};", times, trouble);
  fmt::print("\n");
  return violations == 0 ? 0 : 1;
}
