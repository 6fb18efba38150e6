#include "formats/text_file.h"
#include "tests/drivers/chambers/rtu.h"

namespace cellbench {
namespace {

std::string source_file(const std::string& path) {
  return read_text_file(CELLBENCH_SOURCE_DIR "/" + path, kMaxDocumentBytes);
}

std::string made_up(const std::string& kind) {
  return source_file("tests/drivers/described/made-up-" + kind + ".json");
}

/// What is said about a template in which one piece of text has been replaced.
std::string complaint(const std::string& kind, const std::string& from, const std::string& to,
                      const std::string& zone = "1") {
  std::string text = made_up(kind);
  REQUIRE(text.find(from) != std::string::npos);
  const Scratch scratch;
  scratch.write("mine.json", text.replace(text.find(from), from.size(), to));
  const std::string entry = R"({"driver": "described", "description": "mine.json", "address": "192.0.2.20")" +
                            (kind == "oven" ? ", \"zone\": " + zone : "") + "}";
  const VirtualClock clock;
  SimWorld world;
  try {
    make_device(parse_document(entry, scratch.path() / "rack.json"), {"device", clock, world});
  } catch (const InputError& error) {
    return error.what();
  }
  return "it was accepted";
}

/// A logger whose one input is at address 0, and whose description is in the entry.
std::string logger_with(const std::string& input) {
  return R"("driver": "described", "framing": "rtu", "description": {"format": 1, "model": "logger",
      "link": {"protocol": "modbus"}, "values": {"id": {"address": 9, "type": "u16"}, "t": {"address": 0, )" +
         input + R"(}}, "identity": {"value": "id", "is": 7}, "thermometers": {"cell": "t"}})";
}

TEST_CASE("the manual shows the templates that are tested", "[described]") {
  const std::string manual = source_file("docs/describing-instruments.md");
  for (const char* kind : {"logger", "cycler", "oven"}) CHECK(manual.find(made_up(kind)) != std::string::npos);
}

TEST_CASE("a description without a verifiable off is refused", "[described]") {
  const std::string off = R"({"set": "command", "to": 2, "gives": {"value": "running", "is": 0}})";
  for (const char* instead :
       {"", R"({"set": "command", "to": 2})", R"({"set": "command", "to": 2, "gives": []})",
        R"({"set": "command", "to": 2, "gives": {"value": "running", "is": [0, 1]}})",
        R"({"set": "command", "to": 2, "if": {"value": "mode", "is": 1}, "gives": {"value": "running", "is": 0}})"}) {
    CHECK_THAT(complaint("cycler", off, instead),
               Says("no read-back shows") && Says("mine.json") && Says("cycler.off"));
  }
  CHECK_THAT(complaint("oven", "\"off\"", "\"stop\""), Says("there is no \"off\""));
  CHECK_THAT(complaint("cycler", off, R"({"refuse": "no", "if": {"value": "mode", "is": 1}}, )" + off),
             Says("never refused"));
}

TEST_CASE("a cycler's description without its bounds is refused", "[described]") {
  CHECK_THAT(complaint("cycler", R"({"set": "set_voltage", "to": "max_voltage_v"},)", ""),
             Says("\"charge\" does not set and read back \"max_voltage_v\""));
  CHECK_THAT(complaint("cycler", R"("to": "min_voltage_v")", R"("to": "min_voltage_v", "gives": [])"),
             Says("\"discharge\" does not set and read back \"min_voltage_v\""));
  CHECK_THAT(complaint("cycler", R"({"set": "discharge_current", "to": "magnitude_a"})",
                       R"({"set": "discharge_current", "to": "magnitude_a"}, {"set": "set_voltage", "to": 0})"),
             Says("\"discharge\" does not set and read back \"min_voltage_v\""));
  CHECK_THAT(complaint("cycler", R"("to": "max_charge_a")", R"("to": 5)"), Says("\"hold\" does not set"));
}

TEST_CASE("no text becomes a second command", "[described]") {
  for (const char* piece : {"*IDN?", ":TEMP {}", ":START", "SYST:ERR?", "IDLE"}) {
    for (const char* line_break : {"\\n", "\\r", "\\u0000", "\\u2028"}) {
      CHECK_THAT(complaint("oven", piece, piece + std::string(line_break) + "*RST"), Says("line break"));
    }
  }
  CHECK_THAT(complaint("oven", "1", "1", R"("1\n*RST")"), Says("is not a number") && Says("rack.json"));
}

TEST_CASE("mistakes in a description are named", "[described]") {
  const std::vector<std::array<const char*, 4>> mistakes = {
      {"logger", "\"format\": 1", "\"format\": 2", "reads formats up to 1"},
      {"logger", "\"format\": 1,", "", "\"format\" is missing"},
      {"logger", "\"scale\"", "\"scal\"", "Did you mean \"scale\""},
      {"logger", "0.1,", "0,", "cannot be zero"},
      {"logger", "\"s16\"", "\"s32\"", "\"word_order\" is missing"},
      {"logger", "100", "65530", "beyond the last address"},
      {"logger", "0x7A08", "0x7G", "hexadecimal"},
      {"logger", ", \"is\": \"0x7A08\"", "", "tests nothing"},
      {"logger", "\"thermometers\"", "\"relays\"", "cannot be written"},
      {"logger", "\"thermometers\": \"input\"", "\"thermometers\": {}", "nothing to use"},
      {"cycler", "\"set\": \"watchdog\"", "\"set\": \"watchdg\"", "Did you mean \"watchdog\""},
      {"cycler", "\"to\": \"watchdog_s\"", "\"to\": \"target_c\"", "nor a variable of this sequence"},
      {"cycler", "\"voltage\": \"voltage\"", "\"voltage\": \"name\"", "is text"},
      {"oven", "{zone}:START", "{zoen}:START", "{zoen} is not a parameter"},
      {"oven", "{\"zone\":", "{\"address\":", "cannot be called"},
      {"oven", "TEMP {}", "TEMP", "one {} for the value"},
      {"oven", ":START", ":START?", "no query"},
      {"oven", "\"count\"", "\"decimals\": \"air\", \"count\"", "a unit or decimals of its own"},
      {"oven", "-30", "95", "not above"}};
  for (const auto& [kind, from, to, said] : mistakes) CHECK_THAT(complaint(kind, from, to), Says(said));
  CHECK_THAT(complaint("oven", "1", "1", "3"), Says("the most is 2"));
}

TEST_CASE("each type of Modbus value is read from literal registers", "[described]") {
  const std::vector<std::tuple<std::string, std::string, double>> cases = {
      {R"("type": "u16")", "FF FF", 65535},
      {R"("type": "s16", "scale": 0.1)", "FF 38", -20},
      {R"("type": "u16", "scale": 0.01, "offset": -273.15)", "74 77", 25},
      {R"("type": "s16", "fahrenheit": true)", "FF FC", -20},
      {R"("type": "u16", "mask": "0x0FF0")", "A1 23", 0x12},
      {R"("type": "u32", "word_order": "high-first", "bit": 31)", "80 00 00 00", 1},
      {R"("type": "u32", "word_order": "low-first")", "00 01 80 00", 0x80000001},
      {R"("type": "s32", "word_order": "high-first")", "FF FE FF FF", -65537},
      {R"("type": "float32", "word_order": "high-first")", "47 F1 20 00", 123456},
      {R"("type": "float32", "word_order": "low-first")", "20 00 47 F1", 123456},
      {R"("type": "float32", "word_order": "low-first")", "00 00 7F 80", kUnknown},
      {R"("type": "s16", "invalid": [32767, -32768])", "80 00", kUnknown}};
  for (const auto& [input, registers, expected] : cases) {
    INFO(input);
    const bool is_long = registers.size() > 5;
    DriverOnScript bench(logger_with(input), {{rtu("03 00 09 00 01"), rtu("03 02 00 07")},
                                              {rtu(is_long ? "03 00 00 00 02" : "03 00 00 00 01"),
                                               rtu((is_long ? "03 04 " : "03 02 ") + registers)}});
    const double read = bench.device->thermometer({.port = "Cell"})->read_c();
    CHECK((known(expected) ? std::abs(read - expected) < 1e-9 : !known(read)));
  }
}

TEST_CASE("an instrument of another identity is never read", "[described]") {
  DriverOnScript bench(logger_with(R"("type": "s16")"), {{rtu("03 00 09 00 01"), rtu("03 02 00 08")}});
  Thermometer& thermometer = *bench.device->thermometer({.port = "cell"});
  CHECK_THROWS_WITH(thermometer.connect(), Says("is no logger: \"id\" is 8, not 7"));
  CHECK_THROWS_WITH(thermometer.read_c(), Says("is no logger"));
}

TEST_CASE("a number that its register cannot hold is refused, not wrapped", "[described]") {
  ClientOfEmulator bench(R"("driver": "described", "description": )" + made_up("cycler"));
  Cycler& cycler = *bench.device->cycler({});
  cycler.connect();
  CHECK(cycler.info().max_charge_a == 30);
  CHECK_THROWS_WITH(cycler.arm({}, 7000), Says("has no room for 7000 in \"watchdog\""));
}

TEST_CASE("parameters, rows and Fahrenheit reach a SCPI instrument's commands", "[described]") {
  DriverOnScript bench(R"("driver": "described", "zone": 2, "description": )" + made_up("oven"),
                       {{"*IDN?\r\n", "Made-up Inc.\r\n"},
                        {"SYST:ERR?\r\n", "0\r\n"},
                        {"ZONE2:READ?\r\n", "-40.0,RUNNING\r\n"},
                        {"ZONE2:TEMP?\r\n", "77\r\n"},
                        {"ZONE2:TEMP -4\r\n", ""},
                        {"PROBE? (@2)\r\n", "-1.5E+00\r\n"}});
  bench.chamber().connect();
  const ChamberReading reading = bench.chamber().read();
  CHECK(reading.air_c == Approx(-40));
  CHECK(reading.set_point_c == Approx(25));
  CHECK(bench.device->thermometer({.port = "shelf"})->read_c() == -1.5);
  CHECK_THROWS_WITH(bench.chamber().set_temperature(-20), Says("\"target\" is 25, not -20"));
  CHECK(bench.peer.has_heard("ZONE2:TEMP -4\r\n"));
  bench.peer.change("ZONE2:READ?\r\n", "-40.0\r\n");
  CHECK(failure_of([&] { bench.chamber().read(); }) == DeviceError::Kind::link_lost);
}

}  // namespace
}  // namespace cellbench
