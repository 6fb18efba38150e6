#include "tests/simulation/scenario.h"

#include <fmt/format.h>

#include "core/random.h"
#include "core/text.h"

namespace cellbench {
namespace {

/// Takes high rates, so that a capacity checkpoint is over in half an hour.
constexpr const char* kCell = R"({"name": "quick", "chemistry": "NMC", "rated_ah": 1, "nominal_voltage_v": 3.6,
  "min_voltage_v": 3.0, "max_voltage_v": 4.2, "max_charge_c_rate": 2.5, "max_discharge_c_rate": 2.5})";

constexpr const char* kEveryConstruct = R"json({
  "seed": 7, "record_period_s": PERIOD, "parameters": {"passes": 2}, "variables": {"total": "0 s", "n": 0},
  "subroutines": {"pulse": {"parameters": {"length": "20 s"}, "steps": [
    "Discharge at 1C for {length}", {"set": {"total": "total + length"}}, "Charge at 2 W for {length}"]}},
  "steps": [
    {"temperature": "25 °C", "soak": "30 s"},
    {"checkpoint": "capacity", "charge_rate": "2.5C", "discharge_rate": "2.5C", "cutoff": "1C", "rest": "20 s"},
    "Go to 30 % SOC at 2C",
    {"repeat": "passes", "steps": [
      "Charge at 2C until 0.05 Ah",
      {"profile": {"time_s": [0, 8, 16, 24, 32], "power_w": [-6, 1, -3, -1, 0]}, "times": 3},
      {"call": "pulse", "with": {"length": "choose(12 s, 20 s, 28 s)"}},
      {"every": "2 cycles", "steps": [{"checkpoint": "eis", "from": "100 Hz", "to": "1 Hz", "points_per_decade": 2}]}]},
    {"while": "n < 5", "steps": [
      {"set": {"n": "n + 1"}}, "Rest for {random(10 s, 30 s)}", {"break": "n == 2"}, "Discharge at 4 Ohm for 16 s"]},
    {"until": "n == 0", "steps": [{"set": {"n": "n - 1"}}, "Rest for 8 s"]},
    {"for": "rate", "in": ["1C", "2C"], "steps": ["Charge at {rate} for 24 s"]},
    {"if": "ended_on(time)", "then": [{"checkpoint": "resistance", "rest": "12 s", "rest_between": "12 s", "pulse": "8 s"}],
     "else": ["Rest for 1 s"]},
    {"report": {"total": "total", "draw": "random(0, 1)", "cycles": "cycle"}}],
  "on_end": ["Rest for 12 s"],
  "on_fault": [{"note": "the handler ran"}]})json";

constexpr const char* kThroughTheCycler = R"json({"record_period_s": PERIOD, "steps": [
  {"repeat": 8, "steps": ["Charge at 1C for 2 min", "Rest for 1 min", "Discharge at 1C for 2 min"]},
  {"checkpoint": "eis", "via": "cycler", "from": "5 mHz", "to": "5 mHz", "averages": 1}]})json";

constexpr const char* kShort = R"json({"record_period_s": PERIOD, "steps": [
  {"repeat": 3, "steps": ["Charge at 1C for 12 s", "Rest for 5 s", "Discharge at 3 W for 12 s"]}]})json";

std::string random_protocol(Random& random) {
  std::vector<std::string> steps;
  // Some runs do not mind the temperature, but it must still not change under their steps.
  const bool minds = random.uniform() < 0.85;
  for (int block = 0; block < 2; ++block) {
    if (minds)
      steps.push_back(
          fmt::format(R"({{"temperature": {}, "soak": {}}})", 15 + 10 * (random.next() % 3), 30 * (random.next() % 3)));
    steps.push_back(
        fmt::format(R"({{"repeat": {0}, "steps": ["Charge at 1C for {1} s", "Discharge at 1C for {1} s"]}})",
                    1 + random.next() % 3, 20 + 10 * (random.next() % 8)));
    steps.emplace_back(
        R"({"checkpoint": "eis", "rest": "10 s", "from": "10 Hz", "to": "0.2 Hz", "points_per_decade": 1})");
  }
  return R"({"record_period_s": PERIOD, "steps": [)" + join(steps) + "]}";
}

RackConfig make_rack(size_t channels, double sample_period_s, double turn_s) {
  std::vector<std::string> entries;
  for (size_t i = 0; i < channels; ++i) {
    entries.push_back(
        fmt::format(R"("ch{0}": {{"cycler": "cycler.{0}", "chamber": "{1}", "eis": "meter", "multiplexer": "mux.{0}",
                                      "sample_period_s": {2}}})",
                    i, i < 4 ? "left" : "right", sample_period_s));
  }
  return read_rack(
      parse_document(fmt::format(R"({{
    "devices": {{"cycler": {{"driver": "sim-cycler"}}, "meter": {{"driver": "sim-eis"}}, "mux": {{"driver": "sim-multiplexer"}},
                 "left": {0}, "right": {0}}},
    "channels": {{{1}}}, "chambers": {{"left": {2}, "right": {2}}}, "recovery": {{"max_outage_s": 600}}}})",
                                 R"({"driver": "sim-chamber", "lag_s": 20, "ramp_c_per_min": 7})", join(entries),
                                 fmt::format(R"({{"turn_s": {}, "approach_s": 120}})", turn_s)),
                     "the scenario"));
}

}  // namespace

Scenario make_scenario(const std::string& name, uint64_t seed) {
  Random random{seed};
  Scenario scenario;
  if (name == "faults") {
    scenario = {.protocols = {kEveryConstruct, kThroughTheCycler},
                .sample_period_s = 4,
                .commit_period_s = 16,
                .trouble_until_s = 4500,
                .mean_trouble_interval_s = random.uniform(150, 600),
                .deadline_s = 40000};
  } else if (name == "timing") {
    scenario = {.protocols = {kShort},
                .sample_period_s = 0.1,
                .commit_period_s = Journal::Options{}.commit_period_s,
                .trouble_until_s = 200,
                .mean_trouble_interval_s = 15,
                .deadline_s = 8000};
  } else if (name == "sharing") {
    scenario = {.sample_period_s = 10,
                .commit_period_s = 60,
                .trouble_until_s = 3000,
                .mean_trouble_interval_s = 250,
                .deadline_s = 60000};
    for (int i = 0; i < 8; ++i) scenario.protocols.push_back(random_protocol(random));
  } else {
    throw std::runtime_error("there is no scenario " + name);
  }
  for (std::string& protocol : scenario.protocols)
    protocol.replace(protocol.find("PERIOD"), 6, fmt::format("{}", scenario.sample_period_s));
  scenario.cell = read_cell(parse_document(kCell, "the scenario's cell"));
  scenario.rack = make_rack(scenario.protocols.size(), scenario.sample_period_s, random.uniform() < 0.5 ? 100 : 86400);
  return scenario;
}

}  // namespace cellbench
