// The versions of the schema, and what it says about the tables of a run.
#pragma once

#include "daemon/store/database.h"

namespace cellbench {

inline constexpr int64_t kApplicationId = 0x43454C42;  // "CELB"

int64_t latest_schema_version();
/// By one version.
void upgrade_schema(Database& database);

struct TableShape {
  struct Column {
    std::string name;
    std::string type;
  };

  std::string name;
  std::vector<Column> columns;
  std::string key;     ///< The columns that name a row, for SQL.
  bool is_numbered{};  ///< Its key is one column, whose numbers SQLite gives out.

  std::string insert_sql() const;
};

/// Without columns if there is no such table.
TableShape table_shape(Database& database, const std::string& name);
/// Every table that has a column `run_id`. Its rows are archived, restored and deleted with their run.
std::vector<TableShape> tables_of_runs(Database& database);

}  // namespace cellbench
