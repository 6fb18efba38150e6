#include "core/json_text.h"

#include <bit>

#include "core/random.h"
#include "core/records_json.h"
#include "tests/support/catch.h"

using namespace cellbench;

TEST_CASE("JsonText writes what the library's own writer does") {
  const std::string awkward = "\"\\\n\t\x01 °C \xff";
  const CheckpointRecord record{
      .number = -3, .kind = awkward, .capacity_ah = kUnlimited, .points = {{}, {{awkward, 0.1}}}};
  CHECK(Json::parse(JsonText().add_fields(record).finish()) == Json::parse(to_text(record)));
  const SetPoint point{.mode = Mode::power, .value = -1e-300};
  CHECK(Json::parse(JsonText().add("point", point).add("on", true).add("seed", UINT64_MAX).finish()) ==
        Json::parse(to_text({{"point", point}, {"on", true}, {"seed", UINT64_MAX}})));
  CHECK(JsonText().finish() == "{}");
}

TEST_CASE("JsonText's numbers read back exactly") {
  Random random{1};
  std::vector<double> numbers;
  while (numbers.size() < 2000) {
    const auto any = std::bit_cast<double>(random.next());
    if (std::isfinite(any)) numbers.insert(numbers.end(), {any, random.uniform(-1e17, 1e17)});
  }
  CHECK(Json::parse(JsonText().add("all", numbers).finish())["all"].get<std::vector<double>>() == numbers);
}
