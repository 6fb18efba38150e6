// A channel with a BMS or a meter. The devices here are played by hand, so that each case is exact.
#include "daemon/store/signals.h"
#include "tests/daemon/test_bench.h"

using namespace cellbench;

namespace {

constexpr int kSeries = 4;

/// Four cells, of which the third has the least capacity, and so strays furthest from the middle.
struct HandPlayedBms final : Bms {
  SimSlot& slot;
  const Clock& clock;
  BmsReading said{.soh_pct = 97, .charge_limit_a = 100, .discharge_limit_a = 100};
  double extra_v = 0;
  bool has_contactors = false;
  std::vector<BmsDemand> demands{BmsDemand::idle};
  double asked_at_s = 0;

  HandPlayedBms(SimSlot& of_slot, const Clock& of_clock) : slot(of_slot), clock(of_clock) {}

  BmsReading shape() const override {
    return {.pack_voltage_v = 0,
            .min_cell_v = 0,
            .max_cell_v = 0,
            .soh_pct = 0,
            .cell_voltages_v = std::vector<double>(kSeries)};
  }
  void connect() override {}
  BmsReading read() override {
    BmsReading reading = said;
    reading.pack_voltage_v = slot.state_at(clock.monotonic_s()).voltage_v;
    const double mean_v = reading.pack_voltage_v / kSeries;
    reading.cell_voltages_v = {mean_v, mean_v, mean_v + 0.1 * (mean_v - 3.7) + extra_v, mean_v};
    reading.min_cell_v = std::min(mean_v, reading.cell_voltages_v[2]);
    reading.max_cell_v = std::max(mean_v, reading.cell_voltages_v[2]);
    reading.contactors_closed =
        !has_contactors || (demands.back() != BmsDemand::idle && clock.monotonic_s() > asked_at_s + 4);
    return reading;
  }
  void transmit(BmsDemand demand) override {
    if (demands.back() == BmsDemand::idle) asked_at_s = clock.monotonic_s();
    if (demand != demands.back()) demands.push_back(demand);
  }
};

/// It reads half the current plus 0.1 A at 100 Hz, and the voltage 30 ms late.
struct HandPlayedMeter final : Meter {
  SimSlot& slot;
  const Clock& clock;
  bool silent = false;
  double next_s = 0;

  HandPlayedMeter(SimSlot& of_slot, const Clock& of_clock) : slot(of_slot), clock(of_clock) {}

  Info info() const override { return {true, true}; }
  void connect() override {}
  std::vector<MeterValue> read() override {
    const double now_s = clock.monotonic_s();
    if (silent || now_s < next_s) return {};
    next_s = now_s + 0.0099;
    const CellModel::State& cell = slot.state_at(now_s);
    return {{.time_s = now_s, .current_a = cell.current_a / 2 + 0.1},
            {.time_s = now_s + 0.03, .voltage_v = cell.voltage_v}};
  }
};

struct HandPlayed final : Device {
  HandPlayedBms pack;
  HandPlayedMeter shunt;

  explicit HandPlayed(const DeviceContext& context)
      : pack(context.world.slots["a"], context.clock), shunt(context.world.slots["a"], context.clock) {}
  std::string bus() const override { return "can"; }
  bool simulated() const override { return true; }
  Bms* bms(const Binding& /*binding*/) override { return &pack; }
  Meter* meter(const Binding& /*binding*/) override { return &shunt; }
};

struct PackBench : TestBench {
  explicit PackBench(const std::string& wiring = R"("bms": "can", "sample_period_s": 1)")
      : TestBench(
            R"({"devices": {"c": {"driver": "sim-cycler", "min_sample_period_s": 0.1}, "can": {"driver": "sim-eis"}},
                      "storage": {"warn_free_mb": 1, "pause_free_mb": 1}, "channels": {"a": {"cycler": "c", )" +
                wiring + "}}}",
            [](const Node& settings, const DeviceContext& context) -> std::unique_ptr<Device> {
              if (context.name == "can") return std::make_unique<HandPlayed>(context);
              return make_device(settings, context);
            }) {
    cell = "ncr18650b-4s2p";
    // Or the BMS would still be reporting the single cell that was there before the run.
    devices.of("a").cycler->simulated_cell()->load(built_in_cell(cell).value(), {});
  }

  HandPlayed& can() const { return dynamic_cast<HandPlayed&>(devices.device("can")); }
  double current_a() { return world.slots["a"].state_at(clock.monotonic_s()).current_a; }
  std::string fault() { return status("a").fault.value_or(Fault{}).code; }
};

const std::string kShunt =
    R"("measure": {"period_s": 0.01, "current": {"from": "can", "gain": 2, "offset_a": -0.2}, "voltage": {"from": "can", "lag_s": 0.03}})";

}  // namespace

TEST_CASE("a pack is its cell, in series and in parallel") {
  const CellType pack = built_in_cell(" NCR18650B-4s2p").value();
  CHECK(pack.max_voltage_v == Approx(16.8));
  CHECK(pack.rated_ah == Approx(6.4));
  CHECK(pack.trip.max_voltage_v == Approx(17));
  CHECK(pack.max_discharge_a == Approx(12.8));
  CHECK(read_cell(parse_document(pack.definition, "kept")).trip == pack.trip);
  CHECK(built_in_cell("ifr32700-16s").value().series_count() == 16);
  for (const char* wrong : {"ncr18650b-0s", "ncr18650b-4s2", "ncr18650b-s", "ncr18650b-4s2px"})
    CHECK_FALSE(built_in_cell(wrong));
  CHECK_THROWS_WITH(built_in_cell("ncr18650b-9999s"), Says("series"));
}

TEST_CASE("the weakest cell ends a step before the pack's own limit") {
  PackBench t;
  t.start("a", R"("Discharge at 1C until 10 V", "Rest for 60 s", "Charge at 0.7C until 16.8 V", "Rest for 1 s")");
  t.pass(9000);
  const Json steps = t.table("steps", 1);
  REQUIRE(steps.size() == 4);
  CHECK(steps[0]["ended_by"] == "cell_voltage");
  // The third cell is at 2.5 V when the mean is at (2.5 + 0.37) / 1.1.
  CHECK(steps[0]["end_voltage_v"].get<double>() == Approx(4 * 2.87 / 1.1).margin(0.05));
  CHECK(steps[2]["ended_by"] == "cell_voltage");
  CHECK(steps[2]["end_voltage_v"].get<double>() == Approx(4 * 4.57 / 1.1).margin(0.01));
  CHECK(t.fault().empty());
}

TEST_CASE("a BMS's limits clamp the set point, and a limit of nothing ends the step of an empty pack") {
  PackBench t;
  t.can().pack.said.discharge_limit_a = 2;
  t.start("a", R"("Discharge at 6 A for 1 h", "Charge at 4 A for 1 h", "Rest for 1 h")");
  t.pass(30);
  CHECK(t.current_a() == Approx(-2));
  t.can().pack.said.discharge_limit_a = 0;
  t.can().pack.said.soc_pct = 3;
  t.pass(5);
  CHECK(t.current_a() == Approx(4));
  t.can().pack.said.charge_limit_v = t.world.slots["a"].cell.value().state().voltage_v + 0.2;
  t.pass(1800);
  const Json steps = t.table("steps", 1);
  CHECK(steps.at(0)["ended_by"] == "bms_limit");
  CHECK(steps.at(1)["ended_by"] == "bms_limit");
  CHECK(steps.at(1)["end_voltage_v"].get<double>() == Approx(t.can().pack.said.charge_limit_v).margin(0.01));
  CHECK(t.fault().empty());
}

TEST_CASE("a step waits while the BMS withholds a pack that is neither full nor empty") {
  PackBench t;
  t.can().pack.said.discharge_limit_a = 0;
  t.start("a", R"({"repeat": 100, "steps": ["Discharge at 2 A until 12 V", "Rest for 1 s"]})");
  t.pass(600);
  CHECK(t.table("steps", 1).size() == 1);
  CHECK(t.current_a() == 0);
  t.can().pack.said.discharge_limit_a = 50;
  t.pass(3);
  CHECK(t.current_a() == Approx(-2));
  t.can().pack.said.discharge_limit_a = 0;
  t.pass(1900);
  CHECK(t.status("a").state == "paused");

  // Also then, a hot cell inside the pack is a fault.
  t.can().pack.said.max_temperature_c = 90;
  t.pass(2);
  CHECK(t.fault() == "overtemperature");
}

TEST_CASE("a BMS that lowers its charge voltage does not make a hold discharge") {
  PackBench t;
  t.start("a", R"("Hold at 15.3 V for 1 h", "Rest for 1 h")");
  t.pass(20);
  REQUIRE(t.current_a() > 0.5);
  t.can().pack.said.charge_limit_v = 13;
  t.pass(30);
  CHECK(t.table("steps", 1).at(0)["discharge_ah"] == 0);
  CHECK(t.table("steps", 1).at(0)["ended_by"] == "bms_limit");
}

TEST_CASE("a BMS trips its channel") {
  using Change = void (*)(HandPlayedBms&);
  const auto [code, change] = GENERATE(
      std::pair<const char*, Change>{"bms_cell_overvoltage", [](HandPlayedBms& b) { b.extra_v = 0.7; }},
      std::pair<const char*, Change>{"bms_cell_undervoltage", [](HandPlayedBms& b) { b.extra_v = -1.5; }},
      std::pair<const char*, Change>{"bms_silent", [](HandPlayedBms& b) { b.said.silence = "0x356"; }},
      std::pair<const char*, Change>{"bms_alarm", [](HandPlayedBms& b) { b.said.alarm = "system error"; }},
      std::pair<const char*, Change>{"overtemperature", [](HandPlayedBms& b) { b.said.max_temperature_c = 90; }},
      std::pair<const char*, Change>{"contactors_open",
                                     [](HandPlayedBms& b) { b.has_contactors = true, b.asked_at_s = 1e9; }});
  PackBench t;
  t.start("a", R"("Charge at 1 A for 1 h")");
  t.pass(10.5);
  REQUIRE(t.current_a() == Approx(1));
  change(t.can().pack);
  t.pass(1.1);
  CHECK_FALSE(t.world.slots["a"].set_point.on());
  CHECK(t.fault() == code);
  CHECK(t.can().pack.demands.back() == BmsDemand::idle);
}

TEST_CASE("an alarm between two samples is not missed") {
  PackBench t;
  t.start("a", R"("Charge at 1 A for 1 h")");
  t.pass(10.3);
  t.can().pack.said.alarm = "brief";
  t.pass(0.05);
  t.can().pack.said.alarm.clear();
  t.pass(2);
  CHECK(t.fault() == "bms_alarm");
}

TEST_CASE("a run waits for the contactors, and lets them go at its end") {
  PackBench t;
  t.can().pack.has_contactors = true;
  t.start("a", R"("Discharge at 1 A for 20 s", "Rest for 5 s", "Charge at 1 A for 20 s")");
  t.pass(3);
  CHECK_FALSE(t.world.slots["a"].set_point.on());
  t.pass(100);
  CHECK(t.status("a").state == "idle");
  CHECK(t.can().pack.demands == std::vector{BmsDemand::idle, BmsDemand::discharge, BmsDemand::charge, BmsDemand::idle});
}

TEST_CASE("a BMS that never speaks keeps the output off, and ends in a fault") {
  PackBench t;
  t.can().pack.said.silence = "0x356";
  t.start("a", R"("Discharge at 1 A for 1 h")");
  t.pass(25);
  CHECK(t.fault().empty());
  CHECK_FALSE(t.world.slots["a"].set_point.on());
  t.pass(10);
  CHECK(t.fault() == "bms_silent");
}

TEST_CASE("a BMS's signals are recorded and usable, and its health is scored") {
  PackBench t;
  t.can().pack.extra_v = -0.04;
  t.start("a", R"("Discharge at 1C until bms.cell_3_v < 3.4 V", {"checkpoint": "capacity"})");
  t.pass(40000);
  REQUIRE(t.status("a").state == "idle");
  CHECK(t.table("steps", 1)[0]["ended_by"] == "condition");
  const auto records = t.store.read([](Database& database) { return read_signals(database, 1, {}); });
  CHECK(records.at(0).second.names ==
        std::vector<std::string>{"bms.pack_voltage_v", "bms.min_cell_v", "bms.max_cell_v", "bms.soh_pct"});
  CHECK(records.at(0).second.values.at(3) == 97);
  CHECK(records.at(1).second.names.at(2) == "bms.cell_3_v");
  const Json validation = t.store.read([](Database& database) { return describe_validation(database, 1); });
  CHECK(validation["judgements"].at(0)["estimates_ah"]["bms"].get<double>() == Approx(0.97 * 6.4));
  CHECK(validation["scores"].at(0)["estimator"] == "bms");
}

TEST_CASE("a meter's samples are recorded at its own rate, with gain and offset") {
  PackBench t(kShunt);
  t.start("a", R"("Discharge at 3 A for 20 s", "Rest for 5 s", "Charge at 2 A for 20 s")",
          R"("record_period_s": 0.01, )");
  t.pass(80);
  REQUIRE(t.status("a").state == "idle");
  const Json steps = t.table("steps", 1);
  CHECK(steps.at(0)["discharge_ah"].get<double>() == Approx(3 * 20 / 3600.0).epsilon(0.005));
  CHECK(steps.at(2)["charge_ah"].get<double>() == Approx(2 * 20 / 3600.0).epsilon(0.005));
  // The cycler alone could give 450.
  CHECK(t.store.read([](Database& database) { return find_run(database, 1).value().sample_count; }) > 4000);
}

TEST_CASE("a meter that falls silent or disagrees trips its channel") {
  PackBench t(kShunt);
  t.start("a", R"("Discharge at 3 A for 1 h")");
  t.pass(5);
  t.can().shunt.silent = true;
  t.pass(2.5);
  CHECK(t.fault() == "meter_silent");

  PackBench reversed(R"("measure": {"current": {"from": "can", "gain": -2}})");
  reversed.start("a", R"("Discharge at 3 A for 1 h")");
  reversed.pass(15);
  CHECK(reversed.fault() == "meter_disagrees");
}

TEST_CASE("a lag is taken out by lining the two up in time") {
  const PortName source{"can"};
  Metering metering({.voltage_meter = {source, 1, 0, 0.025}, .current_meter = {source}});
  std::vector<MeterValue> values(20);
  for (size_t i = 0; i < values.size(); ++i) {
    const double time_s = 0.01 * static_cast<double>(i);
    values[i] = {time_s, 3 + (time_s - 0.025), time_s};
  }
  metering.add_voltages(values);
  metering.add_currents(values);
  const std::vector<Sample> samples = metering.take({});
  CHECK(samples.size() == 17);
  for (const Sample& sample : samples) CHECK(sample.voltage_v == Approx(3 + sample.current_a));
}
