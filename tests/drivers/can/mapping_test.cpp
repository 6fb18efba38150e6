#include "core/text.h"
#include "tests/drivers/can/replayed.h"
#include "tests/support/catch.h"

namespace cellbench {
namespace {

const std::string kPylontech = R"("preset": "pylontech")";
const std::string kFox = R"("preset": "foxbms", )" + kFoxDbc;

std::vector<std::string> pylontech_frames(const std::vector<std::string>& later = {}) {
  std::vector<std::string> frames = {"0 351#2802F4012003E001", "0 355#3C006400", "0 356#6C140400DC00",
                                     "0 359#0000000001504E",   "0 35C#C000",     "0 35E#50594C4F4E202020"};
  frames.insert(frames.end(), later.begin(), later.end());
  return frames;
}

TEST_CASE("the published Pylontech frames give the published values", "[can]") {
  for (const std::string preset : {"pylontech", "sma"}) {
    const BmsReading reading = Replayed(R"("preset": ")" + preset + "\"", pylontech_frames()).at(0);
    CHECK(reading.charge_limit_v == 55.2);
    CHECK(reading.charge_limit_a == 50);
    CHECK(reading.discharge_limit_a == 80);
    CHECK(reading.discharge_limit_v == 48);
    CHECK(reading.soc_pct == 60);
    CHECK(reading.soh_pct == 100);
    CHECK(reading.pack_voltage_v == 52.28);
    CHECK(reading.current_a == 0.4);
    CHECK(reading.max_temperature_c == 22);
    CHECK((reading.alarm + reading.warning + reading.silence).empty());
    CHECK(reading.contactors_closed);
    CHECK_FALSE(known(reading.max_cell_v));
  }
}

TEST_CASE("each Pylontech alarm and warning bit has its name", "[can]") {
  const std::map<std::string, std::string> names = {{"0200", "overvoltage"},           {"0400", "undervoltage"},
                                                    {"0800", "overtemperature"},       {"1000", "undertemperature"},
                                                    {"8000", "discharge overcurrent"}, {"0001", "charge overcurrent"}};
  for (const auto& [bits, name] : names) {
    CHECK(Replayed(kPylontech, {"0 359#" + bits + "0000"}).at(0).alarm == name);
    CHECK(Replayed(kPylontech, {"0 359#0000" + bits}).at(0).warning == name);
  }
  const BmsReading reading = Replayed(kPylontech, {"0 359#00800080"}).at(0);
  CHECK(reading.alarm == "system error");
  CHECK(reading.warning == "internal fault");
}

TEST_CASE("an alarm is seen however short it is, and silence does not end one", "[can]") {
  Replayed pack(kPylontech, {"0 359#02000000", "0.001 359#00000000", "2 359#08000000"});
  CHECK(pack.at(1).alarm == "overvoltage");
  CHECK(pack.at(1.1).alarm.empty());
  CHECK(pack.at(2).alarm == "overtemperature");
  CHECK(pack.at(100).alarm == "overtemperature");
}

TEST_CASE("a withdrawn permission makes its limit zero", "[can]") {
  Replayed pack(kPylontech, pylontech_frames({"1 35C#4000", "2 35C#8000"}));
  CHECK(pack.at(1).charge_limit_a == 0);
  CHECK(pack.at(1).discharge_limit_a == 80);
  CHECK(pack.at(2).charge_limit_a == 50);
  CHECK(pack.at(2).discharge_limit_a == 0);
  CHECK_FALSE(known(Replayed(kPylontech, {"0 351#2802F4012003E001"}).at(0).charge_limit_a));
}

TEST_CASE("silence is per message, and an optional value may stay away", "[can]") {
  const auto frames = pylontech_frames({"3 351#2802F4012003", "3 355#3C006400", "3 359#00000000", "3 35C#C000",
                                        "5 356#6C14", "6 356#6C140400DC00", "99 001#"});
  Replayed pack(kPylontech, frames);
  CHECK(pack.at(3.4).silence.empty());
  const BmsReading reading = pack.at(3.6);
  CHECK(reading.silence == "Measurements (0x356) has not come for 3.5 s");
  CHECK_FALSE(known(reading.pack_voltage_v));
  CHECK_FALSE(known(reading.discharge_limit_v));
  CHECK(reading.soc_pct == 60);
  CHECK_THAT(pack.at(5).silence, Says("Measurements.Current (0x356) has not come"));
  CHECK(pack.at(6).silence.empty());
  CHECK_THAT(pack.at(100).silence, Says("bus.log has ended"));
  CHECK(Replayed(kPylontech + R"(, "silence_s": {"Measurements": 10})", frames).at(4).silence.empty());
  CHECK_FALSE(Replayed(kPylontech + R"(, "silence_s": 2)", frames).at(2.1).silence.empty());
  CHECK_THAT(Replayed(kPylontech, {"0 001#"}).at(0).silence, Says("Limits (0x351) has not come,"));
}

TEST_CASE("a lab's mapping changes and removes parts of a preset", "[can]") {
  Replayed pack(kPylontech + R"(, "positive_current": "discharge", "mapping": {
      "values": {"pack_voltage_v": {"signal": "Voltage", "scale": 10}, "soh_pct": null},
      "charge_allowed": null, "extra": {"modules_count": "ModuleCount"}})",
                pylontech_frames({"1 356#6E0B0000A000", "1 35C#0000"}));
  CHECK(pack.at(0).current_a == -0.4);
  const BmsReading reading = pack.at(1);
  CHECK(reading.pack_voltage_v == Approx(292.6));
  CHECK(reading.min_temperature_c == 16);
  CHECK(reading.charge_limit_a == 50);
  CHECK(reading.extra.at("modules_count") == 1);
  const BmsReading shape = pack.device->bms({})->shape();
  CHECK(shape.soc_pct == 0);
  CHECK(shape.extra.at("modules_count") == 0);
  CHECK_FALSE(known(shape.soh_pct));
  CHECK(pack.device->warnings().empty());
  CHECK_THAT(join(Replayed(R"("preset": "sma")", {"0 001#"}).device->warnings()),
             Says("positive_current") && Says("alarms"));
}

TEST_CASE("foxBMS's frames give pack and cell values, with our sign and with validity", "[can]") {
  std::vector<std::string> dbcs = {kFoxDbc};
  if (const char* data = std::getenv("CELLBENCH_DATA"))
    dbcs.push_back(R"("dbc": ")" + (data + std::string("/can/foxbms.dbc\"")));
  for (const std::string& dbc : dbcs) {
    Replayed pack(R"("preset": "foxbms", "cell_count": 8, "sensor_count": 6, )" + dbc,
                  {"0 233#1F403E7FFCE1FC18", "0 250#01773A39D5CE6000", "0 260#003FF60001020304",
                   "0 220#0500000000000000", "0.5 220#0800000000000000", "0.6 220#0A00000000000000"});
    const BmsReading reading = pack.at(0);
    CHECK(reading.pack_voltage_v == 400);
    CHECK(reading.extra.at("bus_voltage_v") == 399.9);
    CHECK(reading.current_a == 10);
    REQUIRE(reading.cell_voltages_v.size() == 8);
    CHECK(std::vector(&reading.cell_voltages_v[4], &reading.cell_voltages_v[7]) == std::vector{3.7, 3.701, 3.699});
    CHECK_FALSE(known(reading.cell_voltages_v[0]));
    CHECK_FALSE(known(reading.cell_voltages_v[7]));
    CHECK(reading.cell_temperatures_c == std::vector<double>{-10, 0, 1, 2, 3, 4});
    CHECK_FALSE(reading.contactors_closed);
    CHECK(pack.at(0.5).contactors_closed);
    CHECK(pack.at(0.6).alarm == "error state");
    // A cell's turn comes only every 5.4 s.
    CHECK(pack.at(12).cell_voltages_v[4] == 3.7);
    CHECK_FALSE(known(pack.at(12).pack_voltage_v));
    CHECK_FALSE(known(pack.at(20).cell_voltages_v[4]));
  }
}

TEST_CASE("extremes come from the cells if they are not mapped, and an invalid cell is not passed over", "[can]") {
  const auto cells = [](int count) {
    return kFoxDbc + R"(, "cell_count": )" + std::to_string(count) + R"(, "mapping": {"cell_voltages": {"first": 4,
        "signal": "f_CellVoltages.CellVoltage_###", "scale": 0.001, "valid": "CellVoltage_###_invalidFlag"}})";
  };
  Replayed pack(cells(3), {"0 250#01773A39D5CE6000", "9 001#"});
  CHECK(pack.at(0).min_cell_v == 3.699);
  CHECK(pack.at(0).max_cell_v == 3.701);
  CHECK(pack.at(0).silence.empty());
  CHECK(pack.device->bms({})->shape().max_cell_v == 0);
  CHECK(Replayed(cells(4), {"0 250#01773A39D5CE6000", "9 001#"}).at(0).silence ==
        "f_CellVoltages.CellVoltage_007 (0x250) is marked invalid");
}

TEST_CASE("a mapping in a file finds its DBC beside itself", "[can]") {
  Replayed pack(kPylontech, {"0 001#2A"});
  std::filesystem::create_directory(pack.scratch.path() / "bms");
  pack.scratch.write("bms/own.dbc", "BO_ 1 M: 1 X\n SG_ Soc : 0|8@1+ (1,0) [0|0] \"\" X\n SG_ Bad : 0|0@1+\n");
  pack.scratch.write("bms/own.json", R"({"format": 1, "dbc": "own.dbc", "values": {"soc_pct": "Soc"}})");
  pack.device = pack.make(R"({"driver": "can-bms", "replay": "bus.log", "mapping": "bms/own.json"})");
  pack.device->bms({})->connect();
  CHECK(pack.at(0).soc_pct == 42);
  CHECK_THAT(pack.device->warnings().at(0), Says("own.dbc, line 3: signal Bad is left out"));
}

TEST_CASE("a mistake in an entry or a mapping is refused with its place and cause", "[can]") {
  const auto with = [](const std::string& mapping) { return kPylontech + R"(, "mapping": {)" + mapping + "}"; };
  const std::map<std::string, std::string> mistakes = {
      {R"("bit_rate": 500000)", "needs a \"preset\""},
      {R"("preset": "pylontec")", "Did you mean \"pylontech\""},
      {R"("preset": "foxbms")", "needs a \"dbc\""},
      {R"("preset": "foxbms", )" + kShuntDbc, "the DBC has no message \"f_PackValuesP0\""},
      {kFox + R"(, "cell_count": 9)", "has no signal \"CellVoltage_008\""},
      {kPylontech + R"(, "cell_count": 2)", "cell_count: \"cell_voltages\" maps only 0 signals"},
      {kPylontech + R"(, "address": "can0")", "not both"},
      {kFoxDbc + R"(, "mapping": {})", "a silent BMS would go unnoticed"},
      {kFoxDbc + R"(, "mapping": {"values": {"soc_pct": "Selector"}})", "2 messages have a signal"},
      {with(R"("format": 2)"), "reads formats up to 1"},
      {with(R"("alarm": {})"), "unknown key \"alarm\""},
      {with(R"("values": {"soc": "Soc"})"), "rack.json, line 1, mapping.values.soc: unknown key"},
      {with(R"("values": {"soc_pct": "State.Sox"})"), "State has no signal \"Sox\""},
      {with(R"("values": {"soc_pct": {"signal": "Soc", "scale": 0}})"), "cannot be zero"},
      {with(R"("values": {"soc_pct": {"signal": "Soc", "valid": "Alarms.SystemError"}})"), "a signal of State"},
      {with(R"("values": {"charge_limit_a": null})"), "needs the current limit"},
      {with(R"("alarms": {"x": {"signal": "SystemError", "is": 2}})"), "the most is 1"},
      {with(R"("extra": {"Modules": "ModuleCount"})"), "lower-case"},
      {with(R"("extra": {"soc_pct": "Soc"})"), "belongs under \"values\""},
      {with(R"("cell_voltages": {"signal": "Cell#"})"), "need a \"cell_count\""},
      {with(R"("send": {"x": {"message": "State", "signals": {"Soc": -1}}})"), "cannot hold it"}};
  for (const auto& [settings, cause] : mistakes) CHECK_THROWS_WITH(Replayed(settings, {"0 001#"}), Says(cause));

  Replayed pack(kPylontech, {"0 001#"});
  const auto make = [&](const std::string& settings) {
    return pack.make(R"({"driver": "can-bms", )" + settings + "}");
  };
  CHECK_THROWS_WITH(make(kPylontech + R"(, "address": "192.0.2.10:502")"), Says("no CAN interface"));
  CHECK_THROWS_WITH(make(kPylontech + R"(, "replay": "absent.log")"), Says("absent.log"));
  const std::string port = R"(, "address": ")" + (pack.scratch.path() / "tty").string() + "\"";
  CHECK_THROWS_WITH(make(kFox + port), Says("needs a \"bit_rate\""));
  CHECK_THROWS_WITH(make(kFox + port + R"(, "bit_rate": 800000)"), Says("no bit rate of 800000"));
  const auto first = make(kPylontech + port);
  CHECK_THROWS_WITH(make(kFox + port + R"(, "bit_rate": 250000)"), Says("another device uses this adapter"));
}

TEST_CASE("a replayed shunt gives each valid value with its own time", "[can]") {
  Replayed shunt(kShuntDbc + R"(, "voltage_v": "Voltage",
                     "current_a": {"signal": "Current", "scale": 0.001, "valid": {"signal": "Overrange", "is": 0}})",
                 {"1000 00002001#FFFFFC1800", "1000.25 00002001#7FFFFFFF01", "1000.5 522##0000000000000000000006040",
                  "1000.5 522##000000000000000000000807F", "1002 00002001#000007D000"},
                 "can-meter");
  Meter& meter = *shunt.device->meter({});
  shunt.clock.advance_to(10);
  meter.connect();
  shunt.clock.advance_to(11);
  const std::vector<MeterValue> values = meter.read();
  REQUIRE(values.size() == 2);
  CHECK(values[0].time_s == 10);
  CHECK(values[0].current_a == -1);
  CHECK_FALSE(known(values[0].voltage_v));
  CHECK(values[1].time_s == 10.5);
  CHECK(values[1].voltage_v == 3.5);
  CHECK(meter.read().empty());
  shunt.clock.advance_to(12);
  CHECK(meter.read().at(0).current_a == 2);
  CHECK_THROWS_WITH(Replayed(kShuntDbc, {"0 001#"}, "can-meter"), Says("a meter needs a signal"));
}

}  // namespace
}  // namespace cellbench
