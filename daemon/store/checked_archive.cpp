#include "daemon/store/checked_archive.h"

#include <fmt/format.h>

#include <map>
#include <set>

#include "core/cell.h"
#include "core/document.h"
#include "core/json.h"
#include "daemon/store/archive_format.h"
#include "daemon/store/samples.h"
#include "daemon/store/schema.h"

namespace cellbench {
namespace {

/// Far beyond any stored document, and far from what would exhaust a stack.
constexpr int kDeepestJson = 200;

[[noreturn]] void refuse(const std::string& cause) { throw StoreError(cause, true); }

/// The tables that an archive may fill, by name.
std::map<std::string, TableShape> archived_tables(Database& database) {
  std::map<std::string, TableShape> tables;
  for (TableShape& table : tables_of_runs(database)) tables[table.name] = table;
  for (const char* name : {"runs", "cells", "signal_sets", "saved_states", "sample_data"})
    tables[name] = table_shape(database, name);
  return tables;
}

bool holds_json(const std::string& table, const std::string& column) {
  static const std::set<std::string> columns = {"abilities", "cell_definition", "definition", "details",  "files",
                                                "names",     "parameters",      "points",     "protocol", "result"};
  return columns.contains(column) || (table == "saved_states" && column == "state");
}

bool is_json(std::string_view text) {
  bool too_deep = false;
  const auto keep_nothing = [&](int depth, Json::parse_event_t, Json&) {
    too_deep |= depth > kDeepestJson;
    return depth == 0;
  };
  return text.find('\0') == std::string_view::npos && !Json::parse(text, keep_nothing, false).is_discarded() &&
         !too_deep;
}

/// SQLite takes any value into any column, and whoever reads it relies on its type.
void check_row(const TableShape& table, const ArchiveRecord& row) {
  static constexpr const char* kTypeNames[] = {"", "INTEGER", "REAL", "TEXT", "BLOB"};
  if (row.size() != table.columns.size()) refuse(fmt::format("a row of {} has the wrong length", table.name));
  for (size_t i = 0; i < row.size(); ++i) {
    const auto& [column, type] = table.columns[i];
    if (row[i].type == SqlValue::Type::null) continue;
    if (type != kTypeNames[static_cast<int>(row[i].type)])
      refuse(fmt::format("a value of {}.{} is not {}", table.name, column, type));
    const bool may_be_empty = column == "details" || column == "cell_definition";
    if (holds_json(table.name, column) && !(may_be_empty && row[i].bytes.empty()) && !is_json(row[i].bytes))
      refuse(fmt::format("a value of {}.{} is not JSON", table.name, column));
  }
}

/// Each counts the rows that break a rule which the readers of a run rely on.
constexpr std::pair<const char*, const char*> kRules[] = {
    {"runs WHERE NOT (rated_ah BETWEEN 1e-12 AND 1e9 AND series_count BETWEEN 0 AND 1e6 AND cycles BETWEEN -1e15 AND "
     "1e15)",
     "the run's rating, cell count or cycle count is impossible"},
    {"steps WHERE number < 0 OR first_sample NOT BETWEEN 0 AND (SELECT sample_count FROM runs)",
     "a step lies outside the samples"},
    {"signals LEFT JOIN signal_sets ON signal_sets.id = set_id WHERE names IS NULL OR length(float_values) != 4 * "
     "json_array_length(names)",
     "signals do not fit their names"},
    {"signal_sets, json_each(names) WHERE type != 'text' OR json_type(names) != 'array'", "a signal has no name"},
    {"cells WHERE id IS NOT (SELECT cell_id FROM runs)", "it holds a cell that is not the run's"},
    {"(SELECT 1 FROM sample_blocks GROUP BY data_id HAVING count(*) > 1)", "a block of samples is used twice"}};

}  // namespace

// For an empty path, SQLite makes a private file that goes with the connection, however the process ends.
CheckedArchive::CheckedArchive(std::istream& file, const std::string& source) : database_("", Database::Access::write) {
  try {
    load(file);
    check();
  } catch (const StoreError& error) {
    throw InputError({source}, std::string("this archive cannot be used: ") + error.what());
  }
  for (Rows cell = database_.query("SELECT definition FROM cells"); cell.next();)
    read_cell(parse_document(cell.text(0), source + ", its cell"));
}

void CheckedArchive::load(std::istream& file) {
  ArchiveRecords records(file);
  size_bytes_ = records.size_bytes();
  ArchiveRecord record;
  const int64_t version = records.next(record) ? record[0].integer : 0;
  if (version < 1) refuse("it names no schema version");
  if (version > latest_schema_version()) {
    refuse(fmt::format("its schema version is {}, and this release knows up to {}; upgrade cellbench", version,
                       latest_schema_version()));
  }
  database_.run_script("PRAGMA journal_mode = OFF; BEGIN");
  for (int64_t step = 0; step < version; ++step) upgrade_schema(database_);
  const std::map<std::string, TableShape> tables = archived_tables(database_);
  auto table = tables.end();
  std::string insert_sql;
  while (records.next(record)) {
    const bool is_heading = record.size() == 1;
    if (is_heading) table = tables.find(std::string(record[0].bytes));
    if (table == tables.end()) refuse("it holds a table that does not belong to a run");
    if (is_heading) {
      insert_sql = table->second.insert_sql();
    } else {
      check_row(table->second, record);
      database_.run_with(insert_sql, record);
    }
  }
  for (int64_t step = version; step < latest_schema_version(); ++step) upgrade_schema(database_);
  database_.run("COMMIT");
}

void CheckedArchive::check() {
  if (database_.integer("SELECT count(*) FROM runs") != 1) refuse("it does not hold exactly one run");
  run_ = find_run(database_, database_.integer("SELECT id FROM runs")).value();
  for (const TableShape& table : tables_of_runs(database_)) {
    if (database_.integer(fmt::format("SELECT count(*) FROM {} WHERE run_id != ?", table.name), run_.id) > 0)
      refuse(table.name + " holds rows of another run");
  }
  for (const auto& [rows, complaint] : kRules) {
    if (database_.integer(std::string("SELECT count(*) FROM ") + rows) > 0) refuse(complaint);
  }
  verify_samples(database_, run_.id);
}

}  // namespace cellbench
