#pragma once

#include <functional>
#include <string>

#include "daemon/views/reports.h"

namespace cellbench {

using RowVisitor = std::function<void(const nlohmann::json&)>;

/// Goes through one of list_of_run()'s tables a page at a time, so that its length does not matter.
class ListingCursor {
 public:
  ListingCursor(std::string table, int64_t run_id);

  /// Visits the next page's rows. False if that page was the last.
  bool advance(Database& database, const RowVisitor& visit);

 private:
  std::string table_;
  int64_t run_id_;
  Page page_;
};

void for_each_row(Database& database, const std::string& table, int64_t run_id, const RowVisitor& visit);

}  // namespace cellbench
