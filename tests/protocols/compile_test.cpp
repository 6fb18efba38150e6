#include "tests/protocols/harness.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

std::string steps(const std::string& list) { return R"({"steps": [)" + list + "]}"; }

}  // namespace

TEST_CASE("every mistake is reported at once, in the order of the lines") {
  try {
    compile_text(R"({"nme": "x", "steps": [
      "Charge at 2C until 4.2 V",
      {"repeat": 2.5, "steps": [
        "Discharge at 1C",
        {"profile": "us6", "vehicle": "tesla-model-3"}]},
      {"while": "true", "steps": [{"note": "hello"}]},
      {"call": "nothing"}]})");
    FAIL("it compiled");
  } catch (const InputError& error) {
    std::vector<long> lines;
    for (const Problem& problem : error.problems()) lines.push_back(problem.place.line);
    CHECK(lines == std::vector<long>{1, 2, 3, 4, 5, 6, 6, 7});
    CHECK_THAT(error.what(), Says("Did you mean \"name\"?") && Says("more than the 2.24 A (0.7C)") &&
                                 Says("can never end") && Says("us06") && Says("takes no time") &&
                                 Says("no subroutine"));
  }
}

TEST_CASE("what cannot work is refused") {
  const auto [protocol, complaint] = GENERATE(table<std::string, std::string>(
      {{steps(R"("Charge at 0.5C until 4.3 V")"), "outside the 2.5 to 4.2 V"},
       {steps(R"("Charge at 0.5C to 4.0 V until 4.1 V")"), "can never end"},
       {steps(R"("Discharge at 100 W for 1 s")"), "needs 23.8"},
       {steps(R"({"temperature": "90 °C"})"), "outside the -20 to 60 °C"},
       {steps(R"({"break": true}, "Rest for 1 s")"), "outside any loop"},
       {steps(R"({"set": {"x": 1}}, "Rest for 1 s")"), "not a variable"},
       {steps(R"({"step": "Discharge at 3C for 1 min", "pulse": true})"), "within 30 s"},
       {steps(R"({"profile": "../secret.csv"})"), "files on the server cannot be named"},
       {steps(R"({"repat": 2, "steps": ["Rest for 1 s"]})"), "Did you mean \"repeat\"?"},
       {steps(R"("Rest until {estimate.magic < 1 Ah}")"), "no signal \"estimate.magic\""},
       {steps(""), "no step that takes time"},
       {steps(R"("Hold at 4.2 V until 45 C")"), "ends at once"},
       {steps(R"("Charge at 0.5C until 2.5 V")"), "swapped"},
       {steps(R"("Charge at 0.5C to 4.2 V until 10 Ah")"), "can never end"},
       {steps(R"("Rest until {soc < 20}")"), "Add the % sign"},
       {steps(R"({"checkpoint": "capacity"}, {"checkpoint": "capacity", "min_voltage": "3.5 V"})"),
        "would not compare"},
       {steps(R"({"checkpoint": "capacity", "charge_rate": "5C", "cutof": 2})"), "Did you mean \"cutoff\"?"},
       {steps(R"({"profile": "us6", "vehicle": "tesla"})"), "us06"},
       {R"({"subroutines": {"a": [{"call": "a"}]}, "steps": [{"call": "a"}]})", "calls itself"},
       {R"({"variables": {"voltage": 1}, "steps": ["Rest for 1 s"]})", "is taken"},
       {R"({"steps": ["Rest for 1 s"], "on_fault": ["Discharge at 1C for 1 s"]})", "nothing may run"},
       {R"({"steps": ["Rest for 1 s"], "end_of_life": {"soh": "80 %"}})", "no capacity checkpoint"},
       {R"({"limits": {"max_voltage_v": 4.1}, "steps": ["Charge at 0.5C until 4.1 V"]})",
        "outside the 2.5 to 4.08 V"}}));
  INFO(protocol);
  CHECK_THROWS_WITH(compile_text(protocol), Says(complaint));
}

TEST_CASE("a protocol cannot loosen a limit") {
  Environment environment = test_environment();
  environment.channel.limits.max_discharge_a = 4;
  const auto program = compile_text(R"({"limits": {"max_voltage_v": 5, "max_discharge_a": 50, "max_temperature_c": 40},
                                        "steps": ["Rest for 1 s"]})",
                                    environment);
  CHECK(program->limits.max_voltage_v == Approx(4.25));
  CHECK(program->limits.max_discharge_a == 4);
  CHECK(program->limits.max_temperature_c == 40);
  CHECK(program->bounds.max_discharge_a < 4);
}

TEST_CASE("demands beyond the instrument are refused") {
  Environment environment = test_environment();
  environment.channel = {.max_discharge_a = 1,
                         .min_sample_period_s = 0.1,
                         .has_temperature = false,
                         .has_chamber = false,
                         .has_eis_meter = false};
  const auto compile = [&](const std::string& list) { return compile_text(steps(list), environment); };
  CHECK_THROWS_WITH(compile(R"("Discharge at 1C for 1 s")"), Says("more than the 1 A"));
  CHECK_THROWS_WITH(compile(R"-("Rest for 1 s (2 ms period)")-"), Says("500 Hz"));
  CHECK_THROWS_WITH(compile(R"({"temperature": 20})"), Says("no chamber"));
  CHECK_THROWS_WITH(compile(R"("Rest until < 30 °C")"), Says("no temperature sensor"));
  CHECK_THROWS_WITH(compile(R"({"checkpoint": "eis", "from": "1 kHz", "to": "10 Hz"})"), Says("reaches only 0.312 Hz"));
  CHECK_THAT(compile(R"({"checkpoint": "eis", "from": "1 kHz"})")->warnings.at(0).cause, Says("left out"));
}

TEST_CASE("a profile's warning names it once") {
  const auto program = compile_text(steps(R"({"profile": "us06", "vehicle": "dacia-spring", "scale": 10})"));
  const std::string& warning = program->warnings.at(0).cause;
  CHECK(warning.rfind("us06/dacia-spring") == 0);
}

TEST_CASE("parameters are checked for name, unit and range") {
  const std::string protocol =
      R"({"parameters": {"rate": {"default": "0.5C", "max": "1C"}}, "steps": ["Discharge at {rate} for 1 s"]})";
  const auto with = [&](const std::string& values) {
    Environment environment = test_environment();
    environment.parameters = parse_document(values, "given");
    return compile_text(protocol, environment);
  };
  CHECK(with(R"({"rate": "1 A"})")->parameters.at("rate").value == 1);
  CHECK_THROWS_WITH(with(R"({"rate": "1 V"})"), Says("expected a current"));
  CHECK_THROWS_WITH(with(R"({"rate": "1.5C"})"), Says("outside"));
  CHECK_THROWS_WITH(with(R"({"rat": "1C"})"), Says("Did you mean \"rate\"?"));
}

TEST_CASE("a protocol that unfolds too far, or nests too deep, is refused") {
  std::string bomb = R"({"subroutines": {"s0": [])";
  for (int level = 1; level <= 15; ++level) {
    const std::string call = R"({"call": "s)" + std::to_string(level - 1) + "\"}";
    bomb.append(", \"s").append(std::to_string(level)).append("\": [").append(call);
    for (int i = 0; i < 9; ++i) bomb.append(",").append(call);
    bomb += "]";
  }
  CHECK_THROWS_WITH(compile_text(bomb + R"(}, "steps": [{"call": "s15"}]})"), Says("more than 20000 instructions"));
  std::string deep = R"("Rest for 1 s")";
  for (int level = 0; level < 25; ++level) deep.insert(0, R"({"repeat": 2, "steps": [)").append("]}");
  CHECK_THROWS_WITH(compile_text(steps(deep)), Says("nested more than 20"));
}

TEST_CASE("included files are kept, and compile again without the disk") {
  const std::string protocol =
      R"({"include": ["lib.json"], "steps": [{"call": "nap"}, {"profile": "sc03", "vehicle": "dacia-spring"}]})";
  Environment environment = test_environment();
  environment.load_file = [](const std::string& name, FileKind, const Place&) {
    return parse_document(R"({"parameters": {"length": "7 s"}, "subroutines": {"nap": ["Rest for {length}"]}})", name);
  };
  const auto first = compile_text(protocol, environment);
  CHECK(first->files.contains("dacia-spring"));
  Environment later = test_environment();
  later.kept_files = first->files;
  const auto second = compile_text(protocol, later);
  REQUIRE(second->instructions.size() == first->instructions.size());
  for (size_t i = 0; i < first->instructions.size(); ++i)
    CHECK(second->instructions[i].id == first->instructions[i].id);
}
