#include "daemon/report/listing_cursor.h"

#include "core/json.h"

namespace cellbench {
namespace {

struct Paging {
  const char* key;
  int64_t rows;
};

/// Rows that hold points, curves or a fault's samples are large. Each page of cycles sums the steps anew.
Paging paging_of(const std::string& table) {
  static const std::map<std::string, Paging> pagings = {
      {"steps", {"number", 1000}}, {"cycles", {"cycle", 10000}}, {"checkpoints", {"number", 100}},
      {"estimates", {"id", 1000}}, {"dva", {"step", 100}},       {"events", {"id", 100}},
      {"gaps", {"id", 1000}}};
  return pagings.at(table);
}

}  // namespace

ListingCursor::ListingCursor(std::string table, int64_t run_id)
    : table_(std::move(table)), run_id_(run_id), page_{.limit = paging_of(table_).rows} {}

bool ListingCursor::advance(Database& database, const RowVisitor& visit) {
  const Json rows = list_of_run(database, table_, run_id_, page_);
  for (const Json& row : rows) visit(row);
  if (!rows.empty()) page_.after = rows.back().at(paging_of(table_).key);
  return std::ssize(rows) == page_.limit;
}

void for_each_row(Database& database, const std::string& table, int64_t run_id, const RowVisitor& visit) {
  for (ListingCursor cursor(table, run_id); cursor.advance(database, visit);) {
  }
}

}  // namespace cellbench
