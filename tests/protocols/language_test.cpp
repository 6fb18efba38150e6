#include "protocols/language/step_parser.h"
#include "tests/support/catch.h"

using namespace cellbench;

namespace {

Names names() {
  Names result = Names::with_signals();
  result.one_c = Expression::constant(5, dim::current);
  return result;
}

double value_of(const std::string& text) { return parse_value(text, names(), {}).constant_value().value(); }
Step step_of(const std::string& text) { return parse_step(text, names(), {"p.json", 7}); }

}  // namespace

TEST_CASE("quantities are read as people type them") {
  const auto [text, expected] = GENERATE(table<std::string, double>(
      {{"4.2 V", 4.2},   {"4,2V", 4.2},        {"4,20 v", 4.2},    {"0,065 A", 0.065},   {"65 MA", 0.065},
       {"C/20", 0.25},   {"c / 20", 0.25},     {"2C/3", 10.0 / 3}, {"50mC", 0.25},       {".5 C", 2.5},
       {"1e-3 A", 1e-3}, {"90 minutes", 5400}, {"2 hrs", 7200},    {"1.5 days", 129600}, {"2 mAh", 7.2},
       {"50 %", 0.5},    {"-10 °C", -10},      {"6 mV/min", 1e-4}, {"10 kHz", 1e4},      {"10 mHz", 0.01},
       {"30 mOhm", 0.03}}));
  INFO(text);
  CHECK(value_of(text) == Approx(expected));
}

TEST_CASE("ambiguous quantities are refused") {
  CHECK_THROWS_WITH(value_of("1,000 mA"), Says("ambiguous"));
  CHECK_THROWS_WITH(value_of("4,200 V"), Says("ambiguous"));
  CHECK_THROWS_WITH(value_of("1.000,5 mA"), Says("ambiguous"));
  CHECK_THROWS_WITH(value_of("min(1,5 A, 2 A)"), Says("ambiguous"));
  CHECK_THROWS_WITH(value_of("2 MOhm"), Says("not a known unit"));
}

TEST_CASE("formulas follow the usual precedence and keep their units") {
  CHECK(value_of("2 + 3 * 4 - -1") == 15);
  CHECK(value_of("max(1 A, 0.5C, 300 mA)") == 2.5);
  CHECK(value_of("mod(7, 4) == 3 and not 1 > 2 or false") == 1);
  CHECK(value_of("0.1 + 0.2 == 0.3") == 1);
  CHECK(parse_value("voltage * current * 1 h", names(), {}).dimension == dim::energy);
  CHECK(parse_value("4 V / 2 A", names(), {}).dimension == dim::resistance);
  CHECK(parse_value("current < 0", names(), {}).dimension == dim::truth);
  CHECK(parse_value("bms.cell_max_v", names(), {}).dimension == dim::voltage);
}

TEST_CASE("mistakes in formulas are named") {
  CHECK_THROWS_WITH(value_of("voltage > 3 A"), Says("a voltage is mixed with a current"));
  CHECK_THROWS_WITH(value_of("temperature > 40 C"), Says("C alone is a C-rate"));
  CHECK_THROWS_WITH(value_of("voltge > 3 V"), Says("Did you mean \"voltage\"?"));
  CHECK_THROWS_WITH(value_of("ended_on(volt)"), Says("no way for a step to end"));
  CHECK_THROWS_WITH(value_of("1 / 0"), Says("division by zero"));
  CHECK_THROWS_WITH(value_of("(1 + 2"), Says("closing bracket"));
  CHECK_THROWS_WITH(value_of(std::string(40, '(') + "1" + std::string(40, ')')), Says("nested"));
  CHECK_THROWS_WITH(value_of(std::string(2000, '1') + "+1"), Says("longer than"));
}

TEST_CASE("PyBaMM's strings mean what they do there, in our sign") {
  const Step charge = step_of("Charge at 0.7C until 4.15 V");
  CHECK(charge.direction == 1);
  CHECK(charge.level.value == Approx(3.5));
  CHECK(charge.ends.at(0).above);

  const Step hold = step_of("Hold at 4.15 V for 90 minutes or until C/25");
  CHECK(hold.kind == Step::Kind::voltage);
  CHECK(hold.ends.at(0).threshold.value == 5400);
  CHECK(hold.ends.at(1).threshold.value == Approx(0.2));

  CHECK(step_of("Rest for 20 min (10 second period)").own_period_s == 10);

  const Step discharge = step_of("Discharge at 12 W for 2 hours or until 2.9 V (1 s period)");
  CHECK(discharge.kind == Step::Kind::power);
  CHECK(discharge.direction == -1);
  CHECK_FALSE(discharge.ends.at(1).above);
}

TEST_CASE("case, spacing and decimal commas do not change a step") {
  const std::string text = GENERATE("CHARGE AT 0,5 C UNTIL 4,2 V", "  charge  at 0.5C\tuntil4.2V ",
                                    "Charge at\xC2\xA0"
                                    "C/2 until 4200 mV");
  const Step step = step_of(text);
  CHECK(step.level.value == Approx(2.5));
  CHECK(step.ends.at(0).threshold.value == Approx(4.2));
}

TEST_CASE("unsafe and ambiguous steps are refused") {
  const auto [text, complaint] =
      GENERATE(table<std::string, std::string>({{"Charge at 4.2 V for 1 h", "say \"Hold at\""},
                                                {"Discharge at -1 A for 1 h", "not above zero"},
                                                {"Hold at 1 A for 1 h", "only a voltage can be held"},
                                                {"Rest for 0 s", "not above zero"},
                                                {"Rest for 10", "Add its unit"},
                                                {"Restart for 10 s", "cannot start with"},
                                                {"Hold at 4.2 V until -50 mA", "Ends take magnitudes"},
                                                {"Rest until 3.6 V", "from which side"},
                                                {"Charge at 1C until 40 C", "C alone is a C-rate"},
                                                {"Charge at 10 Ohm for 1 h", "cannot charge"},
                                                {"Go to 50 SOC at 1C", "outside 0 to 100 %"},
                                                {"Rest for 1 h (1 s period) twice", "cannot read"},
                                                {"Chrage at 1C for 1 h", "Did you mean \"charge\"?"}}));
  INFO(text);
  CHECK_THROWS_WITH(step_of(text), Says(complaint) && Says("p.json, line 7"));
}
