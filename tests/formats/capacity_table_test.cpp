#include "formats/capacity_table.h"

#include "tests/support/catch.h"
#include "tests/support/scratch.h"

using namespace cellbench;

namespace {

std::vector<ReferenceCapacity> read_capacities(std::string_view text, std::vector<std::string>* warnings = nullptr) {
  return read_capacity_table(Scratch().write("c.csv", text), warnings);
}

}  // namespace

TEST_CASE("a full capacity table gives every field") {
  const auto rows = read_capacities(
      "cell,cycle,test_time_s,capacity_ah,discharge_step,charge_ah,flag\n"
      "A1,1,500.5,2.5,4,1.1,short_rest\n\nB2,2,900,2.25,9,2.3,OK\n");
  REQUIRE(rows.size() == 2);
  CHECK(rows[0].cell == "A1");
  CHECK(rows[0].cycle == 1);
  CHECK(rows[0].time_s == 500.5);
  CHECK(rows[0].capacity_ah == 2.5);
  CHECK(rows[0].discharge_step == 4);
  CHECK(rows[0].flag == "short_rest");
  CHECK(rows[1].flag.empty());
  CHECK(rows[1].line == 4);
}

TEST_CASE("a capacity needs only a cycle or a time") {
  const ReferenceCapacity by_cycle = read_capacities("Cycle;Capacity (mAh)\n30.0;3150\n").at(0);
  CHECK(by_cycle.cycle == 30);
  CHECK(by_cycle.capacity_ah == 3.15);
  CHECK_FALSE(known(by_cycle.time_s));
  const ReferenceCapacity by_time = read_capacities("test_time_h,capacity_ah\n2,3\n").at(0);
  CHECK(by_time.time_s == 7200);
  CHECK_FALSE(by_time.cycle);
}

TEST_CASE("a row without a capacity is never dropped silently") {
  const std::string text = "cycle,capacity_ah\n0,3\n1,\n2,2.9\n";
  std::vector<std::string> warnings;
  CHECK(read_capacities(text, &warnings).size() == 2);
  CHECK_THAT(warnings.at(0), Says("line 3, capacity_ah: the row has no capacity"));
  CHECK_THROWS_WITH(read_capacities(text), Says("line 3, capacity_ah: the value is missing"));
}

TEST_CASE("a capacity that cannot be used is refused") {
  CHECK_THROWS_WITH(read_capacities("cycle,capacity_ah\n0,-3\n"),
                    Says("line 2, capacity_ah: the capacity is not above"));
  CHECK_THROWS_WITH(read_capacities("cycle,capacity_ah\n0.5,3\n"), Says("\"0.5\" is not a whole number"));
  CHECK_THROWS_WITH(read_capacities("cell,capacity_ah\nA,3\n"), Says("nothing says when"));
  CHECK_THROWS_WITH(read_capacities("cell,cycle,capacity_ah\nA,1,3\nTotal,1,3\n"), Says("line 3, cell: \"Total\""));
  CHECK_THROWS_WITH(read_capacities("capacity_ah\n3\n"), Says("at least one of cycle"));
  CHECK_THROWS_WITH(read_capacities("cycle,Capacity (%)\n0,98\n"), Says("not a known unit"));
}
