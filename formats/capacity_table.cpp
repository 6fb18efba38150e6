#include "formats/capacity_table.h"

#include <fmt/format.h>

#include "core/text.h"
#include "formats/repeated_warning.h"
#include "formats/table_reader.h"

namespace cellbench {
namespace {

constexpr size_t kMaxRows = 1'000'000;

enum : size_t { kCapacity, kCycle, kTime, kDischargeStep, kCell, kFlag };

std::vector<ColumnSpec> capacity_columns() {
  return {
      {"capacity_ah", Quantity::capacity, {"capacity", "dischargecapacity", "dischargingcapacity"}, true},
      {"cycle", Quantity::count, {"cycle", "cyclecount", "cyclenumber", "cycleindex", "checkup"}},
      {"test_time_s", Quantity::time, {"testtime", "time"}},
      {"discharge_step", Quantity::count, {"dischargestep"}},
      {"cell", Quantity::text, {"cell", "cellid"}},
      {"flag", Quantity::text, {"flag"}},
  };
}

ReferenceCapacity read_row(TableReader& table) {
  ReferenceCapacity row;
  row.cell = table.text(kCell);
  if (const std::string name = lower(row.cell);
      name == "total" || name == "sum" || name == "mean" || name == "average") {
    throw InputError(table.place(kCell), fmt::format("\"{}\" looks like a summary, not a measurement", row.cell),
                     "Remove the row, or rename the cell.");
  }
  row.cycle = table.integer(kCycle);
  row.time_s = table.number(kTime);
  row.capacity_ah = table.number(kCapacity);
  row.discharge_step = table.integer(kDischargeStep);
  row.flag = lower(table.text(kFlag));
  if (row.flag == "ok" || row.flag == "ok.") row.flag.clear();
  row.line = table.line();
  if (row.capacity_ah <= 0) {
    throw InputError(table.place(kCapacity), "the capacity is not above zero",
                     "Give its magnitude, or remove the row.");
  }
  if (!row.cycle && !known(row.time_s) && !row.discharge_step) {
    throw InputError(table.place(), "nothing says when this capacity was measured",
                     "Give it a cycle, a test_time_s or a discharge_step.");
  }
  return row;
}

}  // namespace

std::vector<ReferenceCapacity> read_capacity_table(const InputFile& file, std::vector<std::string>* warnings) {
  TableReader table(LineReader(file), capacity_columns());
  RepeatedWarning unmeasured("the row has no capacity, and is skipped");
  std::vector<ReferenceCapacity> rows;
  while (table.next_row()) {
    if (rows.size() == kMaxRows) {
      throw InputError(table.place(), fmt::format("the table has more than the limit of {} rows", kMaxRows));
    }
    // A caller that takes no warnings must not lose a row unawares.
    if (warnings == nullptr) table.required_number(kCapacity);
    ReferenceCapacity row = read_row(table);
    if (known(row.capacity_ah)) {
      rows.push_back(std::move(row));
    } else {
      unmeasured.note(table.place(kCapacity));
    }
  }
  if (rows.empty()) throw InputError({file.name}, "no row has a capacity");
  if (warnings != nullptr) {
    for (std::string& warning : table.warnings()) warnings->push_back(std::move(warning));
    unmeasured.append_to(*warnings);
  }
  return rows;
}

}  // namespace cellbench
