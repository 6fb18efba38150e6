#include "core/document.h"

#include "core/cell.h"
#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("every value knows its line and path") {
  const Node root = parse_document("// note\n{\"a\": 1\n,\n \"b\": [\n  true,\n  /* x */ \"two\"]}", "f.json");
  CHECK(root.find("a")->place.line == 2);
  CHECK(root.find("B")->children[1].place.describe() == "f.json, line 6, b[1]");
  CHECK(root.dump() == R"({"a":1,"b":[true,"two"]})");
}

TEST_CASE("broken documents are refused with their place") {
  CHECK_THROWS_WITH(parse_document("{\n\"a\": 1\n\"b\": 2}", "f"), Says("f, line 3: this is not valid JSON"));
  CHECK_THROWS_WITH(parse_document("{\"a\": 1,\n\"A\": 2}", "f"), Says("line 2: the key \"A\" is given twice"));
  CHECK_THROWS_WITH(parse_document(std::string(100000, '['), "f"), Says("nested"));
  CHECK_THROWS_WITH(parse_document(" \n", "f"), Says("empty"));
  CHECK_THROWS_AS(parse_document("[1e999]", "f"), InputError);
}

TEST_CASE("a key that nothing reads is an error with a suggestion") {
  const Node root = parse_document(R"({"max_volage_v": 4, "max_step": 3})", "f");
  CHECK_THROWS_WITH(read_limits(root), Says("Did you mean \"max_voltage_v\"?") && Says("Did you mean \"max_step_s\"?"));
}

TEST_CASE("a later format is refused") {
  CHECK_THROWS_WITH(read_cell(parse_document(R"({"format": 2})", "f")), Says("Upgrade"));
}

TEST_CASE("the tighter limit wins on both sides") {
  const Limits both = Limits{.min_voltage_v = 2.5, .max_voltage_v = 4.3}.tightened(
      {.min_voltage_v = 2.0, .max_voltage_v = 4.1, .max_power_w = 9});
  CHECK(both.min_voltage_v == 2.5);
  CHECK(both.max_voltage_v == 4.1);
  CHECK(both.max_power_w == 9);
  CHECK(both.max_step_s == kUnlimited);
}

TEST_CASE("built-in cells have three tiers of limits") {
  const CellType cell = built_in_cell("NCR18650B").value();
  CHECK(cell.max_charge_a == Approx(2.24));
  CHECK(cell.pulse_discharge_a == Approx(9.6));
  CHECK(cell.trip.max_voltage_v == Approx(4.25));
  CHECK(cell.trip.max_discharge_a > cell.pulse_discharge_a);
  CHECK(built_in_cell("samsung-50e")->rated_ah == 4.9);
  CHECK(built_in_cell("ifr32700")->max_voltage_v == 3.65);
  CHECK(read_cell(parse_document(cell.definition, "copy")).trip.max_one_way_ah == cell.trip.max_one_way_ah);
  CHECK_FALSE(built_in_cell("none"));
}
