// The drivers against their emulators, over a pseudo-terminal.
#include <fstream>
#include <thread>

#include "tests/drivers/can/replayed.h"
#include "tests/drivers/support/emulated.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

using Kind = WireFault::Kind;

const std::string kPylontech = R"({"driver": "can-bms", "address": "can0", "preset": "pylontech"})";

std::string fox(const std::string& more = {}) {
  return R"({"driver": "can-bms", "address": "can0", "preset": "foxbms", "cell_count": 8, "sensor_count": 6, )" + more +
         kFoxDbc + "}";
}

/// Polls as the daemon does, until the reading is as wanted.
BmsReading await(Emulated& bench, const std::function<bool(const BmsReading&)>& wanted,
                 BmsDemand demand = BmsDemand::idle) {
  Bms& bms = *bench.device->bms({});
  for (int polls = 0; polls < 10'000; ++polls) {
    BmsReading reading = bms.read();
    bms.transmit(demand);
    if (wanted(reading)) return reading;
    bench.pass(0.02);
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  FAIL("the reading never came: " << bms.read().silence);
  return {};
}

bool is_whole(const BmsReading& reading) { return reading.silence.empty(); }

/// The frames that a device sent, from its trace, which is complete once the device is gone.
std::vector<std::string> frames_sent(const std::filesystem::path& trace) {
  std::vector<std::string> frames;
  std::ifstream file(trace);
  for (std::string line; std::getline(file, line);) {
    const size_t mark = line.find("> \"");
    if (mark != std::string::npos) frames.push_back(line.substr(mark + 3, line.size() - mark - 4));
  }
  return frames;
}

TEST_CASE("an emulated pack is read cell by cell, with our sign of the current", "[can]") {
  Emulated bench(fox());
  bench.server.call([&] {
    CellType pack = built_in_cell("ncr18650b").value();
    for (double* voltage_v : {&pack.min_voltage_v, &pack.max_voltage_v, &pack.nominal_voltage_v}) *voltage_v *= 8;
    SimSlot& slot = bench.world.slots.at("ch1");
    slot.cell.emplace(pack, 1, kSimRoomC);
    slot.drive({Mode::current, -0.1, 0, 40, 1, 1}, 0);
  });
  bench.device->bms({})->connect();
  const BmsReading reading = await(bench, is_whole);
  const CellModel pack = bench.truth().cell.value();
  CHECK(reading.current_a == -0.1);
  CHECK(reading.pack_voltage_v == Approx(pack.state().voltage_v).margin(0.1));
  CHECK(reading.soc_pct == Approx(50).margin(0.5));
  CHECK(reading.soh_pct == Approx(100 * pack.capacity_ah() / 3.2).margin(0.3));
  CHECK(reading.discharge_limit_a == Approx(pack.type().pulse_discharge_a).margin(0.13));
  CHECK(reading.max_cell_v > reading.min_cell_v);
  REQUIRE(reading.cell_voltages_v.size() == 8);
  for (const double cell_v : reading.cell_voltages_v) CHECK(cell_v == Approx(pack.state().voltage_v / 8).margin(0.01));
  for (const double cell_c : reading.cell_temperatures_c) CHECK(cell_c == Approx(kSimRoomC).margin(1));
}

TEST_CASE("contactors follow the demand, and an alarm comes and goes", "[can]") {
  Emulated bench(fox());
  bench.device->bms({})->connect();
  CHECK_FALSE(await(bench, is_whole).contactors_closed);
  for (const BmsDemand demand : {BmsDemand::charge, BmsDemand::discharge}) {
    CHECK(await(
              bench, [](const auto& now) { return now.contactors_closed; }, demand)
              .alarm.empty());
    CHECK(await(bench, [](const auto& now) { return is_whole(now) && !now.contactors_closed; }).alarm.empty());
  }
  REQUIRE(bench.server.set_alarm(Emulated::kName, true));
  CHECK(await(bench, [](const auto& now) { return !now.alarm.empty(); }).alarm == "general error");
  bench.server.set_alarm(Emulated::kName, false);
  CHECK(await(bench, [](const auto& now) { return now.alarm.empty(); }).warning.empty());
}

TEST_CASE("frames in pieces are read, and noise, loss or a hang is silence until it ends", "[can]") {
  Emulated bench(kPylontech);
  const double truth_v = bench.truth().cell.value().state().voltage_v;
  bench.server.inject(Emulated::kName, {.kind = Kind::split, .replies = 1'000'000});
  bench.device->bms({})->connect();
  CHECK(await(bench, is_whole).pack_voltage_v == Approx(truth_v).margin(0.006));
  for (const Kind kind : {Kind::garbled, Kind::missing, Kind::hang}) {
    bench.server.inject(Emulated::kName, {.kind = kind, .replies = 1'000'000});
    const BmsReading silent = await(bench, [&](const BmsReading& now) {
      CHECK_FALSE(std::abs(now.pack_voltage_v - truth_v) > 0.006);
      return !known(now.pack_voltage_v);
    });
    CHECK_THAT(silent.silence, Says("Measurements (0x356) has not come for 3.5 s"));
    CHECK(silent.alarm.empty());
    bench.server.inject(Emulated::kName, {});
    CHECK(await(bench, is_whole).pack_voltage_v == Approx(truth_v).margin(0.006));
  }
}

TEST_CASE("an adapter that restarts unnoticed is set up again", "[can]") {
  Emulated bench(fox());
  bench.device->bms({})->connect();
  await(
      bench, [](const auto& now) { return now.contactors_closed; }, BmsDemand::charge);
  bench.server.reboot(Emulated::kName);
  // Only a frame from after the restart can say this.
  CHECK(await(bench, [](const auto& now) { return is_whole(now) && !now.contactors_closed; }).alarm.empty());
}

TEST_CASE("two devices share an adapter, and each hears every frame", "[can]") {
  Emulated bench(fox());
  const auto shunt = make_device(parse_document(R"({"driver": "can-meter", "bit_rate": 500000, "address": ")" +
                                                    bench.settings.find("address")->as_text() +
                                                    R"(", "voltage_v": "BatteryVoltage", )" + kFoxDbc + "}",
                                                "entry"),
                                 {"shunt", bench.clock, bench.world});
  CHECK(shunt->bus() == bench.device->bus());
  CHECK(shunt->identity() != bench.device->identity());
  Meter& meter = *shunt->meter({});
  meter.connect();
  bench.device->bms({})->connect();
  std::vector<MeterValue> values;
  const BmsReading reading = await(bench, [&](const BmsReading& now) {
    for (const MeterValue& value : meter.read()) values.push_back(value);
    return is_whole(now) && values.size() >= 20;
  });
  CHECK(values.back().voltage_v == reading.pack_voltage_v);
  CHECK(std::ranges::is_sorted(values, {}, &MeterValue::time_s));
}

TEST_CASE("periodic frames keep their rhythm, and a new demand goes out at once", "[can]") {
  const Scratch scratch;
  const std::filesystem::path trace = scratch.path() / "trace";
  const std::string traced = R"("trace": ")" + trace.string() + "\", ";
  const auto run = [&](const std::string& entry, const std::vector<std::pair<double, BmsDemand>>& calls) {
    Emulated bench(entry);
    Bms& bms = *bench.device->bms({});
    bms.connect();
    bms.read();
    for (const auto& [time_s, demand] : calls) {
      bench.clock.advance_to(time_s);
      bms.transmit(demand);
    }
  };
  using enum BmsDemand;
  std::vector<std::string> expected;
  SECTION("connecting and reading send nothing") { run(fox(traced), {}); }
  SECTION("foxBMS") {
    run(fox(traced), {{0, idle}, {0.05, idle}, {0.06, charge}, {0.12, charge}, {0.17, charge}, {0.18, discharge}});
    expected = {"210#0000000000000000", "210#0200000000000000", "210#0200000000000000", "210#0100000000000000"};
  }
  SECTION("Pylontech") {
    run("{" + traced + kPylontech.substr(1),
        {{0, idle}, {0.5, charge}, {1.01, idle}, {2, idle}, {9, idle}, {9.5, idle}});
    expected.assign(4, "305#0000000000000000");
  }
  SECTION("a counter, a label, and a frame for one demand only") {
    run(fox(traced + R"("mapping": {"send": {"state_request": {"message": "f_BmsStateRequest", "signals":
            {"RequestBmsMode": "charge"}, "charge": {}}, "count": {"message": "f_BmsState", "counter": "GeneralError"}}},)"),
        {{0, idle}, {1, charge}, {2, discharge}});
    expected = {"220#0000000000000000", "210#0200000000000000", "220#0004000000000000", "220#0000000000000000"};
  }
  CHECK(frames_sent(trace) == expected);
}

}  // namespace
}  // namespace cellbench
