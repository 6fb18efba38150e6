// One protocol through each cycler driver, its wire and its emulator, in virtual time.
#include <filesystem>

#include "daemon/commissioning/rehearsal.h"
#include "formats/text_file.h"
#include "tests/daemon/test_bench.h"

using namespace cellbench;

namespace {

// Within 1 A, which the smallest of the instruments can do. The power step is regulated in software by most.
constexpr const char* kSteps = R"("Charge at 0.9 A until 4.2 V", "Hold at 4.2 V until 0.3 A", "Rest for 60 s",
                                  "Discharge at 3 W for 600 s", "Discharge at 0.9 A until 3 V")";
constexpr const char* kSmallCell = R"({"name": "small", "chemistry": "NMC", "rated_ah": 0.6, "nominal_voltage_v": 3.6,
    "min_voltage_v": 2.8, "max_voltage_v": 4.2, "max_charge_c_rate": 1.55, "max_discharge_c_rate": 1.55})";

struct Capacity {
  double reported_ah = 0;
  double true_soc = 0;
};

Capacity run_through(const std::string& device, const std::string& port, const std::string& source) {
  const CellType cell = read_cell(parse_document(kSmallCell, "cell"));
  const Scratch scratch;
  const auto clock = std::make_shared<VirtualClock>();
  Rehearsal rehearsal(parse_document(R"({"storage": {"warn_free_mb": 1, "pause_free_mb": 1}, "devices": {"d": )" +
                                         device + R"(}, "channels": {"a": {"sample_period_s": 1, "cycler": "d)" +
                                         (port.empty() ? "" : "." + port) + "\"}}}",
                                     source),
                      *clock, {[&](const std::string&) { return CellType(cell); }, scratch.path()});
  TestBench t(rehearsal.rack_text(), make_device, clock);
  t.pass(3);
  const int64_t id = t.bench.submit(
      {"a", parse_document(R"({"record_period_s": 5, "steps": [)" + std::string(kSteps) + "]}", "p"), {.cell = cell}});
  for (int minutes = 0; minutes < 200 && (minutes == 0 || t.status("a").state == "running"); ++minutes) t.pass(60);
  t.pass(60);
  INFO(t.table("events", id).dump(1));
  REQUIRE(t.status("a").state == "idle");
  Capacity capacity;
  for (const Json& step : t.table("steps", id)) capacity.reported_ah += step["discharge_ah"].get<double>();
  rehearsal.server().call([&] {
    const SimSlot& slot = rehearsal.world().slots.at("a");
    CHECK_FALSE(slot.set_point.on());
    capacity.true_soc = slot.cell.value().state().soc;
  });
  return capacity;
}

}  // namespace

TEST_CASE("the same protocol gives the same capacity through every cycler driver", "[capacity]") {
  std::map<std::string, Capacity> capacities;
  for (const auto& file :
       std::filesystem::directory_iterator(CELLBENCH_SOURCE_DIR "/tests/drivers/conformance/cases")) {
    const Node found = parse_document(read_text_file(file.path(), kMaxDocumentBytes), file.path());
    if (found.find("capability")->text != "cycler") continue;
    Json device = Json::parse(found.find("device")->dump());
    device["timeout_s"] = 10;
    INFO(file.path());
    capacities[file.path().stem()] = run_through(to_text(device), Fields(found).text("port"), file.path());
  }
  REQUIRE(capacities.size() >= 6);
  double least_ah = kUnlimited;
  double most_ah = 0;
  for (const auto& [name, capacity] : capacities) {
    UNSCOPED_INFO(name << ": " << capacity.reported_ah << " Ah, leaving a state of charge of " << capacity.true_soc);
    least_ah = std::min(least_ah, capacity.reported_ah);
    most_ah = std::max(most_ah, capacity.reported_ah);
  }
  CHECK(most_ah / least_ah < 1.005);
  CHECK(least_ah > 0.5);
}
