#include "daemon/store/schema.h"

#include <fmt/format.h>

#include "core/embedded.h"

namespace cellbench {

std::span<const EmbeddedFile> embedded_schema();

int64_t latest_schema_version() { return std::ssize(embedded_schema()); }

void upgrade_schema(Database& database) {
  const int64_t version = database.integer("PRAGMA user_version");
  if (version < 0) throw StoreError("its schema version is negative", true);
  database.run_script(std::string(embedded_schema()[static_cast<size_t>(version)].content));
  database.run_script(fmt::format("PRAGMA application_id = {}; PRAGMA user_version = {}", kApplicationId, version + 1));
}

std::string TableShape::insert_sql() const {
  return fmt::format("INSERT INTO {} VALUES ({})", name, fmt::join(std::string(columns.size(), '?'), ","));
}

TableShape table_shape(Database& database, const std::string& name) {
  TableShape table{name};
  for (Rows row = database.query("SELECT name, type FROM pragma_table_info(?)", name); row.next();)
    table.columns.push_back({row.text(0), row.text(1)});
  for (Rows row = database.query("SELECT name, type FROM pragma_table_info(?) WHERE pk ORDER BY pk", name);
       row.next();) {
    table.is_numbered = table.key.empty() && row.text(1) == "INTEGER" && row.text(0) != "run_id";
    table.key += (table.key.empty() ? "" : ", ") + row.text(0);
  }
  if (table.key.empty()) table.key = "rowid";
  return table;
}

std::vector<TableShape> tables_of_runs(Database& database) {
  std::vector<TableShape> tables;
  Rows names = database.query(
      "SELECT s.name FROM sqlite_schema AS s, pragma_table_info(s.name) AS c WHERE s.type = 'table' AND c.name = "
      "'run_id' ORDER BY s.name");
  while (names.next()) tables.push_back(table_shape(database, names.text(0)));
  return tables;
}

}  // namespace cellbench
