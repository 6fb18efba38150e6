#pragma once

#include "core/sample.h"
#include "daemon/report/listing_cursor.h"
#include "daemon/store/store.h"

namespace cellbench {

struct ExportedTable {
  std::string name;
  std::string listing;  ///< The table of list_of_run() that it comes from.
  std::string columns;  ///< The header, after `run_id`.
  /// Makes any number of lines from a row of the listing, each an object that has the columns among its keys.
  void (*lines_of)(const nlohmann::json& row, const RowVisitor& add_line);
};

const std::vector<ExportedTable>& exported_tables();

/// One of a run's tables as CSV, a page at a time. No transaction stays open between pages.
class TableExport {
 public:
  TableExport(Store& store, int64_t run_id, const ExportedTable& table);

  /// Appends the next piece, which may be empty. False when there was none left.
  bool next(std::string& out);

 private:
  enum class Stage { header, listing, online_spectra, done };

  void append_line(const nlohmann::json& line, std::string& out) const;
  bool append_online_spectra(Database& database, std::string& out);

  Store& store_;
  int64_t run_id_;
  const ExportedTable& table_;
  std::vector<std::string> columns_;
  ListingCursor cursor_;
  Stage stage_ = Stage::header;
  double last_window_s_ = -kUnlimited;
};

}  // namespace cellbench
