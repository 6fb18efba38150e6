#include "daemon/bench/repeated_restore.h"

#include <fmt/format.h>

namespace cellbench {

void warn_if_repeated(Store& store, RestoredRun& restored) {
  const int64_t other_id = store.read([&](Database& database) {
    return database.integer(
        "SELECT min(other.id) FROM runs AS own JOIN runs AS other USING (created_utc_s, channel, source, name) "
        "WHERE own.id = ?1 AND other.id != ?1",
        restored.id);
  });
  if (other_id == 0) return;
  restored.warnings.push_back(
      fmt::format("this run was here already, as run {}; delete one to keep a single copy", other_id));
}

}  // namespace cellbench
