// A run's results as JSON, the same for the API and the command line.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "core/records.h"
#include "daemon/store/database.h"

namespace cellbench {

/// A stretch of a list, by its first column.
struct Page {
  int64_t after = -1;  ///< Not given if negative.
  int64_t limit = -1;  ///< All if negative.
  bool descending = false;
};

/// The rows of "SELECT `select`" by their column `key`.
struct Listing {
  const char* key;
  const char* select;
};

/// `filter` is SQL, so never a user's text. It uses ?1, which is `value`.
nlohmann::json list_rows(Database& database, const Listing& listing, const char* filter, const std::string& value,
                         const Page& page);

/// Null if there is no such run.
nlohmann::json describe_run(Database& database, int64_t run_id);
/// Of one cell, unless `cell_id` is empty.
nlohmann::json list_runs(Database& database, const Page& page, const std::string& cell_id = {});

/// `table` is "steps", "cycles", "checkpoints", "estimates", "events", "gaps" or "protocols".
nlohmann::json list_of_run(Database& database, const std::string& table, int64_t run_id, const Page& page = {});
nlohmann::json list_all_events(Database& database, const Page& page, Severity least = Severity::info);

nlohmann::json describe_validation(Database& database, int64_t run_id);

}  // namespace cellbench
